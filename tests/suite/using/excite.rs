use blockid::data::excitation::{Design, Waveform};
use blockid::estimate::{Multichannel, StagedFir};
use blockid::plant::{JengExample3, Plant};
use blockid::{Estimator, Seed, Signals, Start};
use blockid_core::numeric::math;
use tempfile::tempdir;

use super::{mean, steps};
use crate::support::{Csv, blockid};

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let covariance = |a: &[f64], b: &[f64]| {
        mean(a.iter().zip(b).map(|(a, b)| a * b))
            - mean(a.iter().copied()) * mean(b.iter().copied())
    };
    covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt()
}

#[test]
fn every_signal_fills_its_limits_and_its_inputs_are_uncorrelated() {
    let limits = [(0.1, 0.7), (-40.0, -10.0), (0.0, 1e-6)];
    for waveform in [Waveform::Prbs, Waveform::Steps, Waveform::Multisine, Waveform::Chirp] {
        for (seed, samples) in [(1, 300), (2, 1000), (3, 4097)] {
            let signals =
                Design::of(waveform).records(samples, &limits, 0.1, Seed(seed)).unwrap().remove(0);
            assert_eq!(signals.samples(), samples);
            for (j, (low, high)) in limits.into_iter().enumerate() {
                let channel = signals.channel(j);
                let near = 0.01 * (high - low);
                assert!(channel.iter().all(|u| (low..=high).contains(u)), "{waveform:?}");
                assert!(
                    channel.iter().any(|u| *u < low + near)
                        && channel.iter().any(|u| *u > high - near),
                    "{waveform:?}"
                );
                let shared = correlation(channel, signals.channel((j + 1) % 3));
                assert!(shared.abs() < 0.06, "{waveform:?} of {samples}: {shared}");
            }
        }
    }
}

#[test]
fn a_multisine_has_power_only_within_its_band() {
    let design = Design::of(Waveform::Multisine).lowest(Some(0.1)).highest(Some(0.3));
    let signal = design.records(200, &[(-1.0, 1.0)], 0.5, Seed(1)).unwrap().remove(0);
    for line in 1..100 {
        let phases = || {
            (0..200)
                .map(|k| std::f64::consts::TAU * f64::from(line * k) / 200.0)
                .zip(signal.channel(0))
        };
        let size = math::hypot(
            mean(phases().map(|(at, u)| u * math::sin(at))),
            mean(phases().map(|(at, u)| u * math::cos(at))),
        );
        assert_eq!(size > 1e-9, (10..=30).contains(&line), "{line}");
    }
}

#[test]
fn the_papers_methods_identify_a_plant_from_their_designs() {
    let plant = JengExample3::default();
    let runs = |waveform, samples| -> Vec<_> {
        let inputs =
            Design::of(waveform).records(samples, &[(-1.0, 1.0); 2], 1.0, Seed(1)).unwrap();
        inputs.iter().map(|inputs| plant.simulate(inputs, 1.0).unwrap()).collect()
    };
    let inputs = Signals::from_channels(
        &[2, 3].map(|seed| steps(300, (-1.0, 1.0), seed).channel(0).to_vec()),
    )
    .unwrap();
    let model =
        StagedFir::default().degree(2).fit(&runs(Waveform::StagedFir, 600), Seed(1)).unwrap().model;
    let error = blockid::bench::nrmse(
        plant.simulate(&inputs, 1.0).unwrap().outputs(),
        &model.simulate(&inputs, Start::Rest).unwrap().outputs,
    );
    assert!(error < 1.0, "{error}");

    let curve = blockid::model::Curve::Polynomial {
        range: (-9.0, 9.0),
        coefficients: vec![0.0, 1.0, 0.5, -0.3],
    };
    let plant = blockid::Model::builder(1, 1.0)
        .curve(curve)
        .continuous(&[1.0], &[1.0, 5.0], 0.0)
        .build()
        .unwrap();
    let run = |inputs: &Signals| plant.simulate(inputs, Start::Rest).unwrap().outputs;
    let design = Design::default().records(600, &[(-1.0, 1.0)], 1.0, Seed(1)).unwrap().remove(0);
    let fresh = steps(300, (-1.0, 1.0), 2);
    let record =
        blockid::Record::new(design.clone(), run(&design), 1.0).unwrap().starting(Start::Rest);
    let model = Multichannel::default().fit(&[record], Seed(1)).unwrap().model;
    assert!(
        blockid::bench::nrmse(&run(&fresh), &model.simulate(&fresh, Start::Rest).unwrap().outputs)
            < 0.1
    );
}

#[test]
fn the_command_writes_csv_and_names_what_it_refuses() {
    let folder = tempdir().unwrap();
    let csv = Csv::parse(
        &blockid(
            &folder,
            "excite prbs --samples 50 --inputs a,=b --low -2,5 --high 7 --dt 0.1 --set hold=2",
            0,
        )
        .stdout,
    );
    assert_eq!(
        (&csv.header[..], csv.rows.len(), csv.numbers("t")[3]),
        (&["t", "a", "'=b"].map(String::from)[..], 50, 0.3)
    );
    assert!(
        csv.numbers("a").chunks(2).all(|pair| pair[0] == pair[1] && [-2.0, 7.0].contains(&pair[0]))
    );
    let staged = "excite staged-fir --samples 100 --inputs a,b --out runs";
    assert_eq!(blockid(&folder, staged, 0).stdout.matches("Wrote").count(), 3);
    for (arguments, cause) in [
        (&*format!("{staged} --seed 2"), "left as it is"),
        ("excite staged-fir --samples 100", "needs --out"),
        ("excite prsb --samples 100", "did you mean `prbs`"),
        ("excite chirp --samples 100 --set hold=3", "takes only lowest, highest"),
        ("excite chirp --samples 100 --set highest=0.6", "half the sampling frequency"),
        ("excite steps --samples 100 --low 2", "below --high"),
        ("excite steps --samples 99999999999", "at most 10 million"),
    ] {
        assert!(blockid(&folder, arguments, 2).stderr.contains(cause), "{arguments}");
    }
}
