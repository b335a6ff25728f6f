//! Snapshots of numbers that the code computes afresh: of each plant, of each paper's method, and
//! of one seed of each experiment. `cargo insta review` shows what a change has moved, and `make
//! accept` renews them all.

mod experiments;
mod methods;
mod plants;

use blockid_core::common::text::significant;
use blockid_core::numeric::simd::rounds_as_the_reference;

use crate::support::{files, repository};

const FOLDER: &str = "tests/snapshots";

fn listed(values: impl IntoIterator<Item = f64>, digits: usize) -> String {
    values.into_iter().map(|value| significant(value, digits)).collect::<Vec<_>>().join(" ")
}

/// Whether two texts differ only by what other rounding does to their numbers.
fn is_alike(stored: &str, fresh: &str) -> bool {
    let words = |text: &str| -> Vec<String> {
        text.split([' ', ',', ';', '\n']).map(String::from).collect()
    };
    let [stored, fresh] = [stored, fresh].map(|text| words(text.trim()));
    let alike = |(a, b): (&String, &String)| {
        let numbers = a.parse::<f64>().ok().zip(b.parse::<f64>().ok());
        a == b || numbers.is_some_and(|(a, b)| (a - b).abs() <= 0.01 * a.abs() + 1e-5)
    };
    stored.len() == fresh.len() && stored.iter().zip(&fresh).all(alike)
}

/// A CPU that rounds otherwise cannot give the same digits, so there a near miss passes.
fn assert_snapshot(name: &str, fresh: &str) {
    let stored =
        std::fs::read_to_string(repository(&format!("{FOLDER}/{name}.snap"))).unwrap_or_default();
    let stored = stored.splitn(3, "---\n").last().unwrap_or_default();
    if rounds_as_the_reference() || !is_alike(stored, fresh) {
        insta::with_settings!(
            { snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true },
            { insta::assert_snapshot!(name, fresh) }
        );
    }
}

#[test]
fn a_near_miss_is_alike_and_a_moved_number_or_another_word_is_not() {
    let alike = ["a: 2.01, 3e-9; yes", "a: 2.03, 0; yes", "a: 2, 0; no", "a: 2, 0"];
    assert_eq!(alike.map(|fresh| is_alike("a: 2, 0; yes", fresh)), [true, false, false, false]);
}

#[test]
fn no_snapshot_is_left_over_or_missing() {
    let stored = files(&repository(FOLDER)).into_keys();
    let stored = stored.filter(|path| path.extension() == Some("snap".as_ref()));
    let stored: Vec<String> =
        stored.map(|path| path.file_stem().unwrap().to_string_lossy().into()).collect();
    let mut expected: Vec<&str> =
        blockid::experiments::names().chain(["methods", "plants"]).collect();
    expected.sort_unstable();
    assert_eq!(stored, expected);
}
