//! Nothing of the user's is lost.

use super::Bench;
use crate::support::{files, repository};

#[test]
fn only_force_replaces_what_blockid_did_not_write() {
    let bench = Bench::new();
    bench.fit("clean.csv");
    let small = "--rivals 0 --set replicates=1";
    for (place, command) in [
        ("plantlog", "fit clean.csv --model plantlog"),
        ("notes.html", "validate m.json test.csv --report notes.html"),
        ("main.c", "export m.json --to c --out main.c"),
        ("own.h", "export m.json --to c --out own.c"),
        ("theirs.fmu", "export m.json --to fmu --out theirs.fmu"),
        ("check/outputs-1.svg", "validate m.json test.csv --out check"),
        ("look/signals-1.png", "inspect clean.csv --out look"),
        ("study/summary.csv", "compare --task chen-h --method fir --replicates 1 --out study"),
        ("trial/results/cstr/scores.csv", &format!("run cstr {small} --out trial")),
    ] {
        std::fs::create_dir_all(bench.0.path().join(place).parent().unwrap()).unwrap();
        bench.write(place, "the user's own");
        let before = files(bench.0.path());
        assert!(bench.run(command, 2).stderr.contains("--force"), "{command}");
        assert!(files(bench.0.path()) == before, "{command}");
        bench.run(&format!("{command} --force"), 0);
        bench.run(command, 0);
    }
    bench.run("fit clean.csv --model clean.csv --force", 2);
    bench.write("empty", "");
    bench.run("fit clean.csv --model empty", 0);
}

#[test]
fn a_read_only_model_is_kept_and_one_of_an_earlier_release_is_replaced() {
    let bench = Bench::new();
    let stored = files(&repository("tests/formats"));
    let models = stored.iter().filter(|(path, _)| {
        path.to_string_lossy().starts_with("model-") && path.extension() == Some("json".as_ref())
    });
    bench.write("m.json", models.map(|(_, bytes)| bytes).next().unwrap());
    bench.fit("clean.csv");
    let path = bench.0.path().join("m.json");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(path, permissions).unwrap();
    assert!(bench.run("fit clean.csv --model m.json", 2).stderr.contains("read-only"));
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_the_fit() {
    let refusal = Bench::new().run("fit absent.csv --model clean.csv/m.json", 2).stderr;
    assert!(refusal.contains("cannot be written"), "{refusal}");
}

#[test]
fn a_second_validation_leaves_no_figure_of_the_first_and_all_of_the_users() {
    let bench = Bench::new();
    bench.fit("clean.csv --method hammerstein");
    bench.run("validate m.json test.csv clean.csv --out check", 0);
    bench.write("check/outputs-9.svg", "<svg/>");
    bench.fit("clean.csv --method linear");
    bench.run("validate m.json test.csv --out check", 0);
    let has = |name: &str| bench.0.path().join("check").join(name).exists();
    assert_eq!(
        ["outputs-1.png", "outputs-2.png", "static-blocks.svg", "outputs-9.svg"].map(has),
        [true, false, false, true]
    );
}
