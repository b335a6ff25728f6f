use std::cmp::Ordering;

use blockid_core::Seed;
use blockid_core::numeric::math;
use rayon::prelude::*;

use super::change::Outcome;
use super::check::Reference;
use super::summary::Summary;
use crate::comparison::About;
use crate::{Comparison, Score, Status};

const FAILED: f64 = f64::INFINITY;
const SKIPPED: f64 = f64::NAN;
const BASELINE: [f64; 6] = [10.0, 20.0, 40.0, 80.0, 160.0, 320.0];

/// Each entry is a task, a method, and its error over the baseline's in each replicate.
fn scores(entries: &[(&str, &str, &[f64])]) -> Vec<Score> {
    let mut scores = Vec::new();
    for (task, method, ratios) in entries {
        for (replicate, ratio) in ratios.iter().enumerate() {
            let rmse = Some(ratio * BASELINE[replicate % 6]).filter(|rmse| rmse.is_finite());
            let unscored = if ratio.is_nan() { Status::Skipped } else { Status::Failed };
            let measures = [("coverage", 90.0), ("width", 2.0), ("a1 error over bound", -2.0)];
            let measures = measures.map(|(name, x)| (name.to_owned(), Some(x * ratio)));
            scores.push(Score {
                task: task.to_string(),
                method: method.to_string(),
                replicate,
                rmse,
                fit_seconds: Some(replicate as f64),
                measures: rmse.map_or(Vec::new(), |_| measures.into()),
                ..Score::blank(rmse.map_or(unscored, |_| Status::Scored), String::new())
            });
        }
    }
    scores
}

/// With six replicates the sign test's interval is the whole range of the ratios.
#[test]
fn ratios_their_interval_and_what_it_shows_match_a_worked_case() {
    let scores = scores(&[
        ("t", "base", &[1.0; 6]),
        ("t", "better", &[0.5, 0.125, 0.25, 0.75, 0.25, 0.5]),
        ("t", "worse", &[2.0, 4.0, 1.5, 2.0, 3.0, 2.0]),
        ("t", "unclear", &[0.5, 1.0, 1.0, 0.5, 0.5, 1.25]),
        ("t", "touching", &[0.5, 1.0, 0.5, 0.5, 0.5, 0.5]),
    ]);
    let summary = Summary::of_scores(&scores);
    let computed =
        summary.entries.iter().map(|e| (e.ratio, e.interval.unwrap(), e.record, e.shown()));
    assert_eq!(
        computed.collect::<Vec<_>>(),
        [
            (1.0, (1.0, 1.0), [0, 0, 6], None),
            (0.375, (0.125, 0.75), [6, 0, 0], Some(Ordering::Less)),
            (2.0, (1.5, 4.0), [0, 6, 0], Some(Ordering::Greater)),
            (0.75, (0.5, 1.25), [3, 1, 2], None),
            (0.5, (0.5, 1.0), [5, 0, 1], None),
        ]
    );
    let medians = summary.entries.iter().map(|entry| (entry.median, entry.rank));
    assert!(medians.eq([(60.0, 4.0), (25.0, 1.0), (120.0, 5.0), (40.0, 3.0), (30.0, 2.0)]));
}

#[test]
fn nothing_is_shown_by_few_replicates_shared_data_or_a_failing_baseline() {
    let shown = |base: &[f64], candidate: &[f64], fixed| {
        let scores = scores(&[("t", "base", base), ("t", "own", candidate)]);
        let abouts = [about("t", "own", fixed)];
        let summary = Summary::new(&scores, &abouts, None);
        (summary.entries[1].shown(), summary.entries[1].caveat())
    };
    assert_eq!(shown(&[1.0; 5], &[0.5; 5], false), (Some(Ordering::Less), None));
    assert_eq!(shown(&[1.0; 4], &[0.5; 4], false), (None, Some("too few")));
    assert_eq!(shown(&[1.0; 6], &[0.5; 6], true), (None, Some("same data")));
    assert_eq!(shown(&[FAILED; 6], &[0.5; 6], false), (None, None));
    assert_eq!(shown(&[1.0; 6], &[1.0, 2.0, 2.0, 2.0, 2.0, 2.0], false), (None, None));
}

#[test]
fn a_failure_takes_the_worst_value_of_each_measure() {
    let scores = scores(&[("t", "base", &[1.0; 3]), ("t", "own", &[0.5, FAILED, 1.0])]);
    let entry = &Summary::of_scores(&scores).entries[1];
    let expected = [("coverage", 45.0), ("width", 2.0), ("a1 error over bound", 2.5f64.sqrt())];
    assert_eq!((entry.measures(), entry.failures(), entry.seconds()), (expected.into(), 1, 1.0));
    assert!(entry.measure("unknown").is_nan());
}

#[test]
fn standings_go_by_the_rivals_beaten_on_the_tasks_run() {
    let scores = scores(&[
        ("a", "base", &[1.0]),
        ("a", "good", &[0.5]),
        ("a", "poor", &[FAILED]),
        ("b", "base", &[1.0]),
        ("b", "good", &[0.125]),
        ("b", "poor", &[SKIPPED]),
        ("c", "alone", &[1.0]),
        ("d", "lost", &[FAILED]),
    ]);
    let standings = Summary::of_scores(&scores).standings;
    let computed =
        standings.iter().map(|s| (&*s.name, s.tasks, s.mean_rank, s.beaten, s.record, s.failures));
    assert_eq!(
        computed.collect::<Vec<_>>(),
        [
            ("good", 2, 1.0, 1.0, [2, 0, 0], 0),
            ("alone", 1, 1.0, 0.5, [0, 0, 1], 0),
            ("base", 2, 2.0, 0.25, [0, 0, 2], 0),
            ("poor", 1, 3.0, 0.0, [0, 1, 0], 1),
            ("lost", 1, 1.0, 0.0, [0, 0, 1], 1),
        ]
    );
    assert!((standings[0].ratio - 0.25).abs() < 1e-12);
}

fn about(task: &str, method: &str, fixed_data: bool) -> About {
    let (ingredients, hints, tolerance) = Default::default();
    About { task: task.into(), method: method.into(), fixed_data, ingredients, hints, tolerance }
}

#[test]
fn a_sweep_counts_as_one_task_and_as_one_method() {
    let points = ["s:n=1", "s:n=2", "s:n=3", "s:n=4"].into_iter();
    let swept = points.flat_map(|task| [(task, "a", &[1.0][..]), (task, "b", &[2.0])]);
    let others =
        ["t", "u"].into_iter().flat_map(|task| [(task, "a", &[1.0][..]), (task, "b", &[0.5])]);
    let all = scores(&swept.chain(others).collect::<Vec<_>>());
    let first = &Summary::of_scores(&all).standings[0];
    assert_eq!(
        (&*first.name, first.tasks, first.beaten, first.record),
        ("b", 3, 2.0 / 3.0, [2, 1, 0])
    );

    let all = scores(&[
        ("t", "a", &[1.0]),
        ("t", "b", &[0.5]),
        ("t", "c:k=1", &[2.0]),
        ("t", "c:k=2", &[3.0]),
    ]);
    assert!(
        Summary::of_scores(&all).entries.iter().map(|entry| entry.beaten).eq([0.5, 1.0, 0.0, 0.0])
    );
    assert!(Summary::of_scores(&all).standings.iter().map(|standing| &standing.name).eq([
        "b",
        "a",
        "c (mean of 2 settings)"
    ]));
}

#[test]
fn errors_that_differ_only_in_their_rounding_are_ties() {
    let mut all = scores(&[
        ("t", "a", &[1.0; 6]),
        ("t", "b", &[1.0 - 1e-13; 6]),
        ("u", "a", &[3e-16; 6]),
        ("u", "b", &[1e-16; 6]),
    ]);
    all.iter_mut().for_each(|score| score.measures.push(("nrmse".into(), score.rmse)));
    for entry in Summary::of_scores(&all).entries {
        assert_eq!(
            (entry.ratio, entry.rank, entry.record, entry.shown()),
            (1.0, 1.5, [0, 0, 6], None)
        );
    }
}

/// The outcome of each method, with the gravest first.
fn outcomes(
    then: &[(&str, &str, &[f64])],
    now: &[(&str, &str, &[f64])],
    fixed: bool,
) -> Vec<Outcome> {
    let study = |entries: &[(&str, &str, &[f64])]| {
        let abouts = entries.iter().map(|(task, method, _)| about(task, method, fixed)).collect();
        Comparison::new(Seed(1), "", "", abouts, scores(entries))
    };
    let reference = Reference { comparison: study(then), place: "stored".into(), tolerance: 0.05 };
    reference.check(&study(now)).changes.iter().map(|change| change.outcome).collect()
}

#[test]
fn each_kind_of_change_has_its_outcome() {
    let outcome = |then: &[f64], now: &[f64], fixed| {
        outcomes(&[("t", "m", then)], &[("t", "m", now)], fixed)[0]
    };
    for (now, expected) in [
        (&[1.0; 6][..], Outcome::Unchanged),
        (&[1.04; 6], Outcome::Unchanged),
        (&[1.06; 6], Outcome::Worse),
        (&[1.1, 1.1], Outcome::Worse),
        (&[1.06], Outcome::Worse),
        (&[1.1, 1.2, 1.1, 300.0, 1.1, 1.1], Outcome::Worse),
        (&[0.7, 1.6, 0.8, 1.5, 1.4, 1.0], Outcome::PerhapsWorse),
        (&[2.5, 40.0, 9.0], Outcome::Worse),
        (&[1.0, 1.0, 1.0, 1000.0, 1.0, 1.0], Outcome::Worse),
        (&[0.9; 6], Outcome::Better),
        (&[0.0; 6], Outcome::Better),
        (&[0.5, 0.5, FAILED, 0.5, 0.5, 0.5], Outcome::NewlyFails),
        (&[SKIPPED; 6], Outcome::Gone),
    ] {
        assert_eq!(outcome(&[1.0; 6], now, false), expected, "{now:?}");
    }
    assert_eq!(outcome(&[1.0; 6], &[0.7, 1.6, 0.8, 1.5, 1.4, 1.0], true), Outcome::Worse);
    assert_eq!(outcome(&[1.0, FAILED], &[1.0, FAILED], false), Outcome::Unchanged);
    assert_eq!(outcome(&[1.0, FAILED], &[1.0, 1.0], false), Outcome::Mended);
    assert_eq!(outcome(&[SKIPPED], &[1.0], false), Outcome::New);
}

/// How many of 200 pairs of studies fail. Each error is multiplied by what `spread` makes of a
/// normal number, and then, in the second study, by `rise`.
fn alarms(tasks: usize, replicates: usize, spread: fn(f64) -> f64, rise: f64) -> usize {
    let fails = |pair: &usize| {
        let mut stream = Seed(1).stream(&format!("{tasks} tasks of {replicates}"), *pair);
        let mut errors = |factor: f64| -> Vec<(String, Vec<f64>)> {
            (0..tasks)
                .map(|task| {
                    (
                        task.to_string(),
                        (0..replicates).map(|_| factor * spread(stream.gaussian())).collect(),
                    )
                })
                .collect()
        };
        let studies = [errors(1.0), errors(rise)];
        let [then, now] = studies.each_ref().map(|study| {
            study.iter().map(|(task, errors)| (&**task, "m", &errors[..])).collect::<Vec<_>>()
        });
        outcomes(&then, &now, false)[0].fails()
    };
    (0..200).into_par_iter().filter(fails).count()
}

#[test]
fn an_unchanged_randomised_method_fails_at_most_5_checks_in_100_and_a_worse_one_nearly_all() {
    let smooth: fn(f64) -> f64 = |z| math::exp(0.3 * z);
    let local_minima: fn(f64) -> f64 = |z| if z > 0.8 { 3.0 } else { 1.0 };
    for (tasks, replicates) in [(1, 3), (1, 5), (1, 10), (1, 20), (6, 10)] {
        for spread in [smooth, local_minima] {
            let count = alarms(tasks, replicates, spread, 1.0);
            assert!(
                count <= 10,
                "{count} false alarms with {tasks} tasks of {replicates} replicates"
            );
        }
    }
    assert!(
        alarms(1, 10, |z| math::exp(0.03 * z), 1.1) >= 195 && alarms(1, 10, smooth, 2.0) >= 190
    );
}

#[test]
fn the_loss_of_a_small_output_fails_the_check() {
    let study = |nrmse: f64| {
        let mut scores = scores(&[("t", "m", &[1.0; 3])]);
        scores.iter_mut().for_each(|score| score.measures.push(("nrmse".into(), Some(nrmse))));
        Comparison::new(Seed(1), "", "", Vec::new(), scores)
    };
    let reference = Reference { comparison: study(1.0), place: "stored".into(), tolerance: 0.05 };
    assert!(reference.check(&study(50.0)).failure().unwrap().contains("NRMSE"));
}
