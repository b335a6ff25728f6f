use crate::common::testing::{input, menagerie};
use crate::data::Start;
use crate::model::Model;
use crate::score::rmse;

#[test]
fn every_kind_of_block_reloads_to_identical_output() {
    let model = Model::new(menagerie(), 1.0);
    let reloaded = Model::from_json(&model.to_json().unwrap()).unwrap();
    assert_eq!(
        reloaded.simulate(&input(50, 1), Start::Steady).unwrap(),
        model.simulate(&input(50, 1), Start::Steady).unwrap()
    );
}

#[test]
fn a_damaged_model_file_is_an_error_and_never_a_panic() {
    let text = Model::new(menagerie(), 1.0).to_json().unwrap();
    let refusal = |text: &str| Model::from_json(text).unwrap_err().to_string();
    assert!(refusal(&text.replace("\"version\": 2", "\"version\": 7")).contains("version 7"));
    assert!(
        refusal(&text[..text.len() / 2]).contains("not a whole")
            && refusal(&"[".repeat(9999)).contains("not a whole")
    );
    let lines: Vec<&str> = text.lines().collect();
    for dropped in 0..lines.len() {
        if let Ok(model) =
            Model::from_json(&[&lines[..dropped], &lines[dropped + 1..]].concat().join("\n"))
        {
            assert_eq!(model.simulate(&input(5, 1), Start::Steady).unwrap().outputs.samples(), 5);
        }
    }
}

#[test]
fn a_model_file_of_version_1_still_gives_its_outputs() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/formats");
    let model =
        Model::from_json(&std::fs::read_to_string(folder.join("model-1.json")).unwrap()).unwrap();
    let respond = |model: &Model| model.simulate(&input(50, 1), Start::Steady).unwrap().outputs;
    assert!(
        rmse(&respond(&model), &respond(&Model::new(menagerie(), 1.0))) < 1e-13
            && model.disturbances.len() == 1
    );
}

#[test]
fn a_model_file_of_version_2_keeps_its_play_and_its_noise_model() {
    let stored =
        Model::from_json(include_str!("../../../../../tests/formats/model-2-play.json")).unwrap();
    for model in [Model::from_json(&stored.to_json().unwrap()).unwrap(), stored] {
        // The backlash gives 0, 2, 2, 1, and the wider play after it 0, 1.5, 1.5, 1.5.
        let run = model.simulate(&vec![0.0, 3.0, 2.0, 0.0].into(), Start::Steady).unwrap();
        assert_eq!(run.outputs.channel(0), [0.0, 5.0, 5.0, 4.0]);
        assert_eq!(model.disturbances[0].moving_average, [-0.5]);
    }
}

#[test]
fn a_run_in_stretches_ends_where_one_by_samples_does() {
    let program = menagerie().program();
    // The last stretch is short, whole, or of a single sample.
    for samples in [40, 128, 193] {
        let inputs = input(samples, 1).0;
        let mut by_sample = program.first_state(&inputs, Start::Steady);
        let mut by_stretch = by_sample.clone();
        let outputs = program.advance(&mut by_stretch, &inputs);
        for k in 0..samples {
            let row = program.apply(&mut by_sample, &[inputs[k]]);
            assert!((row[0] - outputs[(k, 0)]).abs() < 1e-12, "sample {k} of {samples}");
        }
        assert!(by_sample.iter().zip(&by_stretch).all(|(a, b)| (a - b).abs() < 1e-12));
    }
}
