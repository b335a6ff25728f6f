//! What the docs quote of timings and of scores on public data.

use super::page::Page;
use crate::support::{Csv, repository};

fn table() -> Csv {
    Csv::read(repository("benches/measured.csv"))
}

/// The values, with the digits that the table has.
fn values(rows: &Csv) -> Vec<String> {
    rows.texts("value").into_iter().map(String::from).collect()
}

fn all(subject: &str, method: &str) -> Vec<String> {
    values(&table().only("subject", subject).only("method", method))
}

pub fn one(subject: &str, method: &str) -> String {
    all(subject, method).concat()
}

fn pick(subject: &str, method: &str, measure: &str) -> String {
    values(&table().only("subject", subject).only("method", method).only("measure", measure))
        .concat()
}

pub fn auto(data: &str) -> String {
    pick(data, "auto", "rmse")
}

pub fn performance(page: &mut Page) {
    super::peers::ledger(page);
    for plant in ["The steam generator", "Six inputs and six outputs"] {
        page.row(plant, [one(plant, "one thread"), one(plant, "two threads")]);
    }
    let fits = table().only("measure", "seconds on one thread");
    for (samples, method) in fits.texts("subject").into_iter().zip(fits.texts("method")) {
        page.row(
            &format!("`{method}` | {}", samples.trim_end_matches(" samples")),
            all(samples, method),
        );
    }
    page.holds("| Normal equations, 64 × 64 × 64 | {} GFLOP/s |", all("normal equations", "ours"));
    page.holds("512 cubed | {}; {} GFLOP/s |", all("normal equations", "faer"));
    page.holds("| {}; {} ns a sample |", all("third-order filter", "ours"));
    page.holds("about {} minutes", [one("whole study", "all")]);
    page.leaves_free("fits the first {} samples");
    page.leaves_free("of {} samples");
    page.holds("Two threads make `compare` {} times faster", [one("two threads", "compare")]);
    page.leaves_free("gathered {} samples at a time");
    let reading = table().only("command", "make bench-reading").only("method", "blockid");
    for file in reading.texts("subject") {
        page.row(file, [one(file, "blockid"), one(file, "Polars")]);
    }
    page.leaves_free("CSV files of {} GB");
    page.leaves_free("Polars {}");
    let [import, call] = ["`import blockid`", "Simulating a million samples"];
    page.row(import, [one(import, "Python"), String::new()]);
    page.row(call, [one(call, "Python"), one(call, "Rust")]);
    for heading in [
        "## Beside the peers",
        "## Whole fits",
        "## Reading",
        "## From Python",
        "## The inner loop",
    ] {
        page.has_no_other_numbers_in(heading);
    }
}

pub fn fitting(page: &mut Page) {
    let gate = table().only("command", "make accuracy");
    let mut subjects = gate.texts("subject");
    subjects.dedup();
    for subject in subjects {
        page.row(subject, values(&gate.only("subject", subject)));
    }
    page.leaves_free("are {} mV on the Wiener-Hammerstein circuit, {}, {} and {} mV on the Silverbox, and {} V on the tanks");
    page.leaves_free("(arXiv:{})");
    page.holds("subspace model reaches {}", [super::peers::error("glass-furnace", "SIPPY")]);
    page.leaves_free("| Wampler {} | {} | {} | {} | {} |");
    page.holds(&format!("|{}", " {} |".repeat(7)), all("NIST", "least squares"));
    page.has_no_other_numbers_in("## Accuracy");
}
