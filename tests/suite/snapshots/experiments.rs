//! One seed of each experiment: its verdicts, all its scores, and a digest of its other tables.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use blockid::experiments::context;
use blockid_experiments::EXPERIMENTS;
use blockid_experiments::harness::Job;
use indicatif::ProgressBar;

use super::{assert_snapshot, listed};
use crate::support::Csv;

const DIGITS: usize = 4;

/// Its range and mean; or, for a column of text, how many different ones it has.
fn column_digest(cells: &[&str]) -> String {
    let filled: Vec<&str> = cells.iter().copied().filter(|cell| !cell.is_empty()).collect();
    let numbers: Option<Vec<f64>> = filled.iter().map(|cell| cell.parse().ok()).collect();
    let finite: Vec<f64> = numbers.iter().flatten().copied().filter(|x| x.is_finite()).collect();
    let mut digest = match numbers {
        Some(_) if !finite.is_empty() => {
            let [least, most] =
                [f64::min, f64::max].map(|pick| finite.iter().copied().reduce(pick).unwrap());
            let mean = finite.iter().sum::<f64>() / finite.len() as f64;
            let [least, most, mean] = [least, most, mean].map(|value| listed([value], DIGITS));
            format!("{least} to {most}, mean {mean}")
        }
        _ => format!("{} different", filled.iter().collect::<BTreeSet<_>>().len()),
    };
    let infinite = numbers.map_or(0, |numbers| numbers.len() - finite.len());
    for (count, what) in [(cells.len() - filled.len(), "empty"), (infinite, "infinite")] {
        if count > 0 {
            write!(digest, ", {count} {what}").unwrap();
        }
    }
    digest
}

fn number(cell: &str) -> String {
    listed(cell.parse().ok(), DIGITS)
}

/// One line for each case.
fn scores(table: &Csv) -> String {
    let mut cases = BTreeMap::<_, Vec<String>>::new();
    for row in &table.only("replicate", "0").rows {
        let [example, case, measure, _, value] = &row[..] else { panic!("{row:?}") };
        cases
            .entry((example.clone(), case.clone()))
            .or_default()
            .push(format!("{measure} {}", number(value)));
    }
    cases
        .iter()
        .map(|((example, case), scores)| format!("{example} / {case}: {}\n", scores.join("; ")))
        .collect()
}

fn digest(tables: &BTreeMap<String, Csv>) -> String {
    let mut text = String::new();
    let claims = ["id", "verdict", "reproduced", "control_verdict", "control_value"]
        .map(|column| tables["claims"].texts(column));
    for i in 0..claims[0].len() {
        let [id, verdict, ours, on_control, control] = claims.each_ref().map(|column| column[i]);
        let control = if on_control.is_empty() {
            "a check".into()
        } else {
            format!("control {on_control} {}", number(control))
        };
        writeln!(text, "{id}: {verdict} {}; {control}", number(ours)).unwrap();
    }
    writeln!(text, "\n{}", scores(&tables["scores"])).unwrap();
    for (name, table) in
        tables.iter().filter(|(name, _)| !["claims", "scores", "summary"].contains(&name.as_str()))
    {
        writeln!(text, "{name}: {} rows", table.rows.len()).unwrap();
        for column in &table.header {
            writeln!(text, "  {column}: {}", column_digest(&table.texts(column))).unwrap();
        }
    }
    text
}

#[test]
fn every_experiment_gives_its_snapshot() {
    for entry in EXPERIMENTS {
        let mut job = Job::new(entry);
        job.experiment.set("replicates", "1").unwrap();
        let tables = job.own_tables(&context(&job, ProgressBar::hidden())).unwrap();
        let tables = tables.iter().map(|table| {
            (table.name.clone(), Csv::parse(&String::from_utf8(table.csv().unwrap()).unwrap()))
        });
        assert_snapshot(entry.name, &digest(&tables.collect()));
    }
}

#[test]
fn a_digest_shows_the_range_the_mean_and_what_is_not_a_number() {
    assert_eq!(
        column_digest(&["1e-12", "", "3e-12", "-inf"]),
        "1e-12 to 3e-12, mean 2e-12, 1 empty, 1 infinite"
    );
    assert_eq!(column_digest(&["a", "b", "a", "1"]), "3 different");
}
