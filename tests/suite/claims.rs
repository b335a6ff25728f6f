//! Each claim's rule, with a case on either side. A case is the stored results with a few scores
//! replaced, so it tests what the claim measures as well as its limit. Then the verdicts on plants
//! and methods that are spoilt on purpose.

use std::path::Path;

use blockid_experiments::EXPERIMENTS;
use blockid_report::{Results, Verdict};

use crate::support::{Csv, blockid};

struct Edited(Results);

/// A `*` in the pattern stands for any text.
fn is_like(text: &str, pattern: &str) -> bool {
    match pattern.split_once('*') {
        None => text == pattern,
        Some((start, rest)) => text.strip_prefix(start).is_some_and(|tail| {
            (0..=tail.len()).filter_map(|i| tail.get(i..)).any(|tail| is_like(tail, rest))
        }),
    }
}

impl Edited {
    fn set(&mut self, table: &str, like: &[(&str, &str)], column: &str, value: f64) -> &mut Self {
        let frame = self.0.table(table).unwrap();
        let texts: Vec<_> = like.iter().map(|(key, _)| frame.texts(key).unwrap()).collect();
        let is_meant =
            |row: &usize| texts.iter().zip(like).all(|(texts, x)| is_like(&texts[*row], x.1));
        let mut values = frame.numbers(column).unwrap();
        let rows = 0..frame.rows();
        assert!(rows.clone().any(|row| is_meant(&row)), "no row of {table} is like {like:?}");
        rows.filter(is_meant).for_each(|row| values[row] = value);
        let edited = frame.with_numbers(column, values);
        self.0.0.insert(table.into(), edited);
        self
    }

    fn score(&mut self, case: &str, measure: &str, value: f64) -> &mut Self {
        self.set("scores", &[("case", case), ("measure", measure)], "value", value)
    }

    fn without_failures(&mut self) -> &mut Self {
        let none = self.0.table("failures").unwrap().only("case", "none").unwrap();
        self.0.0.insert("failures".into(), none);
        self
    }

    /// One case has `ratio` times the score of all the others.
    fn ratio(&mut self, case: &str, measure: &str, ratio: f64) -> &mut Self {
        self.score("*", measure, 2.0).score(case, measure, 2.0 * ratio)
    }

    /// In every case, one measure is `ratio` times the other.
    fn measures(&mut self, [above, below]: [&str; 2], ratio: f64) -> &mut Self {
        self.score("*", below, 2.0).score("*", above, 2.0 * ratio)
    }

    /// One seed has `value`, and the others `usual`.
    fn one_seed(&mut self, measure: &str, usual: f64, value: f64) -> &mut Self {
        self.score("*", measure, usual).set(
            "scores",
            &[("measure", measure), ("replicate", "1")],
            "value",
            value,
        )
    }

    /// So many seeds have `value`, and the others `usual`.
    fn seeds(&mut self, measure: &str, count: f64, [usual, value]: [f64; 2]) -> &mut Self {
        self.score("*", measure, usual);
        for replicate in 0..count as usize {
            self.set(
                "scores",
                &[("measure", measure), ("replicate", &replicate.to_string())],
                "value",
                value,
            );
        }
        self
    }
}

/// The claims' ids; an edit of the results; a value for which they hold, and a nearby one for which
/// they do not.
type Case = (&'static str, fn(&mut Edited, f64) -> &mut Edited, f64, f64);

#[rustfmt::skip]
const QI: &[Case] = &[
    ("few-modes", |r, x| r.score("basis", "left out*", x), 9.9, 10.1),
    ("models-well", |r, x| r.score("simultaneous", "nrmse", x), 9.9, 10.1),
    ("error-falls extra-other-sines extra-channels-full-rank", |r, x| r.measures(["rmse with 3 channels", "rmse with 1 channels"], x), 0.89, 0.91),
    ("tnae-falls", |r, x| r.score("*", "tnae ordered percent", x), 90.1, 89.9),
    ("snae-falls", |r, x| r.score("*", "snae ordered percent", x), 90.1, 89.9),
    ("sensors-help", |r, x| r.score("sensors", "knee", x), 4.0, 3.0),
    ("sensors-help", |r, x| r.score("sensors", "knee", x), 16.0, 25.0),
    ("algorithms-agree extra-algorithms-full-rank", |r, x| r.ratio("sequential", "rmse*", x), 1.09, 1.11),
    ("algorithms-agree", |r, x| r.ratio("sequential on the other plant", "rmse*", x), 0.91, 0.89),
    ("theorem2-converges", |r, x| r.score("*", "gap*1 times*", 9.0).score("*", "gap*2 times*", 3.0).measures(["gap*8 times*", "gap*4 times*"], x), 0.89, 0.91),
    ("theorem2-sensors", |r, x| r.score("*", "gap*with 4 s*", 99.0).score("*", "gap*with 8 s*", 30.0).score("*", "gap*16 s*", 9.0).measures(["gap*64 s*", "gap*32 s*"], x), 0.89, 0.91),
    ("theorem1-falls", |r, x| r.one_seed("largest ratio*", 0.5, x), 0.99, 1.01),
    ("extra-slower-sine", |r, x| r.score("simultaneous", "nrmse on slower sine", x), 9.9, 10.1),
    ("extra-staircase", |r, x| r.score("simultaneous", "nrmse on staircase", x), 9.9, 10.1),
    ("channels-needed", |r, x| r.ratio("all channels*", "fresh rmse", x), 0.89, 0.91),
];

#[rustfmt::skip]
const JENG: &[Case] = &[
    ("example1-stages", |r, x| r.score("*", "error of q", x), 9.9, 10.1),
    ("example1-arx-p", |r, x| r.score("arx", "p1", 1.973).score("arx", "p2", 0.965 * x), 1.099, 1.101),
    ("example1-decoupled-p", |r, x| r.score("decoupled", "p1", 1.357 * x).score("decoupled", "p2", 0.592), 0.901, 0.899),
    ("example1-order-search", |r, x| r.seeds("found", x, [0.0, 1.0]), 18.0, 17.0),
    ("example1-tracks column-agrees", |r, x| r.score("hammerstein", "nrmse", x), 9.9, 10.1),
    ("example1-equivalent", |r, x| r.one_seed("gap percent", 0.0, x), 0.0, 1e-6),
    ("example1-repeats", |r, x| r.ratio("points of four grids", "error of v", x), 0.89, 0.91),
    ("example1-fitting", |r, x| r.ratio("hammerstein", "error of v", x), 0.89, 0.91),
    ("extra-neural-map", |r, x| r.ratio("network", "nrmse", x), 1.11, 1.12),
    ("prefilter", |r, x| r.ratio("whitened", "nrmse", x), 0.89, 0.91),
    ("frequency-dominance", |r, x| r.one_seed("interaction*", 1.0, x), 1.11, 1.12),
    ("extra-frequency-signed", |r, x| r.ratio("frequency", "interaction*", 9.0).score("*signs", "interaction*", x), 1.11, 1.12),
    ("column-rest", |r, x| r.score("rest", "bottoms", x), 0.0654, 0.0656),
    ("column-arx-p", |r, x| r.without_failures().score("arx", "p2", -0.014).score("arx", "p1", x), -0.234, -0.235),
    ("column-beats-linear extra-column-beats-offset", |r, x| r.ratio("hammerstein", "nrmse", x), 0.89, 0.91),
    ("all-control-well", |r, x| r.score("decoupled", "tracking*", x), 9.9, 10.1),
    ("pid-controls-well", |r, x| r.score("pid, dominant", "tracking*", x), 9.9, 10.1),
    ("dominant-best extra-dominant-best-at-equal-effort", |r, x| r.ratio("dominant", "ise*", x).score("arx", "ise*", 9.0), 0.89, 0.91),
];

#[rustfmt::skip]
const CHEN: &[Case] = &[
    ("example1-accurate example2-accurate", |r, x| r.score("as published", "largest*", x), 9.9, 10.1),
    ("example1-iterations", |r, x| r.score("as published", "settled", x), 5.0, 6.0),
    ("example2-iterations", |r, x| r.score("as published", "settled", x), 10.0, 11.0),
    ("example1-iterations example2-iterations", |r, x| r.score("as published", "fit", x), 90.1, 89.9),
    ("example1-discrete", |r, x| r.score("discrete", "largest*", x), 10.1, 9.9),
    ("example1-low-order example2-no-delay", |r, x| r.score("simplified", "fit", x), 90.1, 89.9),
    ("example2-discrete-poor", |r, x| r.score("discrete", "fit", x), 89.9, 90.1),
    ("example2-discrete-slow", |r, x| r.score("discrete", "settled", x), 11.0, 10.0),
    ("example3-printed-model", |r, x| r.score("*", "c3", -7.7572e-8 * x), 1.09, 1.11),
    ("example3-close", |r, x| r.score("as published", "fit", x), 90.1, 89.9),
    ("example3-linear", |r, x| r.score("simplified", "fit", x), 89.9, 90.1),
    ("converges", |r, x| r.score("*", "fit", 99.0).seeds("converged", x, [1.0, 0.0]), 10.0, 11.0),
    ("extra-converges-damped", |r, x| r.score("damped", "fit at 2", x), 90.1, 89.9),
    ("example1-horizon example2-horizon", |r, x| r.score("horizon", "fit*", x).score("horizon", "fit at 2.5", 90.0), 91.1, 90.9),
    ("example2-horizon-convergence", |r, x| r.score("*", "converged at*", 1.0).seeds("converged at 2.5", x, [1.0, 0.0]), 11.0, 9.0),
];

#[rustfmt::skip]
const BIAGIOLA: &[Case] = &[
    ("wiener-suitable", |r, x| r.score("*", "wiener fit*", x), 90.1, 89.9),
    ("wiener-beats-linear", |r, x| r.score("*", "linear fit*", 60.0).score("*", "wiener fit*", x), 64.1, 63.9),
    ("theorem1-encloses theorem2-encloses factored-contains factored-contains-entrywise", |r, x| r.one_seed("training coverage*", 100.0, x), 100.0, 99.8),
    ("extra-theorem1-fresh extra-theorem2-fresh", |r, x| r.one_seed("fresh coverage*", 100.0, x), 100.0, 99.9),
    ("table1-shared-width", |r, x| r.score("*", "width on p*", x), 10.1, 9.9),
    ("table1-shared-width", |r, x| r.score("*", "width on p*", x), 89.9, 90.1),
    ("table2-few-widths", |r, x| r.seeds("width only on V2", x, [0.0, 1.0]), 18.0, 17.0),
    ("table3-p-points", |r, x| r.score("*", "largest width of p*", x), 9.9, 10.1),
    ("table3-follows", |r, x| r.score("*", "largest gap", x), 0.9e-4, 1.1e-4),
    ("extra-theorem3-scale", |r, x| r.measures(["cost with p up to 10000", "cost with p up to 1000"], x), 0.89, 0.91),
    ("table3-optimal", |r, x| r.measures(["sum of widths", "least sum of widths"], x), 1.11, 1.12),
    ("factoring-widens", |r, x| r.ratio("theorem 2", "width x*", x), 0.89, 0.91),
    ("band-leaves-limits", |r, x| r.score("theorem 2", "training outside limits", x), 0.2, 0.0),
    ("limits-cure", |r, x| r.one_seed("training outside limits", 0.0, x), 0.0, 0.2),
    ("limits-widen", |r, x| r.ratio("theorem 2", "sum of widths", x), 0.89, 0.91),
    ("wiener-invertible", |r, x| r.seeds("invertible", x, [0.0, 1.0]), 18.0, 17.0),
    ("wiener-band-better", |r, x| r.ratio("theorem 1 in deviations", "width x*", x), 0.89, 0.91),
    ("extra-narrower-band", |r, x| r.ratio("theorem 2 volterra logit", "width x*", x), 0.89, 0.91),
    ("extra-conformal-narrower", |r, x| r.ratio("conformal 95 volterra logit", "width x*", x), 0.89, 0.91),
];

#[test]
fn every_claim_holds_on_one_side_of_its_rule_and_not_on_the_other() {
    for entry in EXPERIMENTS {
        let cases = match entry.name {
            "catalytic-rod" | "packed-bed" => QI,
            "distillation-mpc" => JENG,
            "cstr" => CHEN,
            "interval-bounds" => BIAGIOLA,
            other => panic!("the claims of {other} need their cases here"),
        };
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("results").join(entry.name);
        let stored = Results::read(&folder).unwrap();
        let experiment = (entry.make)();
        for claim in experiment.claims(&stored).unwrap() {
            let has_a_case = cases.iter().any(|case| case.0.split(' ').any(|id| id == claim.id()));
            assert!(has_a_case, "{} of {} has no case", claim.id(), entry.name);
        }
        for (ids, edit, holds, fails) in cases {
            for (value, should_hold) in [(*holds, true), (*fails, false)] {
                let claims =
                    experiment.claims(&edit(&mut Edited(stored.clone()), value).0).unwrap();
                for id in ids.split(' ') {
                    let verdict = claims.iter().find(|claim| claim.id() == id).expect(id).verdict();
                    assert_eq!(verdict == Verdict::Reproduced, should_hold, "{id} with {value}");
                    assert_ne!(verdict, Verdict::NotCheckable, "{id} with {value}");
                }
            }
        }
    }
}

#[test]
fn every_stored_finding_has_a_control_that_ran_and_is_explained_if_it_holds() {
    for name in blockid::experiments::names() {
        let findings = Csv::stored(name, "claims").only("kind", "finding");
        let columns =
            ["id", "control", "control_verdict", "explanation"].map(|x| findings.texts(x));
        for i in 0..findings.rows.len() {
            let [id, control, verdict, explanation] = columns.each_ref().map(|column| column[i]);
            assert!(!control.is_empty(), "{id}");
            let expected = if explanation.is_empty() { "not-reproduced" } else { "reproduced" };
            assert_eq!(verdict, expected, "{id} of {name}");
        }
    }
}

/// The claims of a quick run with these settings.
fn claims_of(experiment: &str, settings: &str) -> Csv {
    let folder = tempfile::tempdir().unwrap();
    blockid(&folder, &format!("run {experiment} --rivals 0 --set replicates=1 {settings}"), 0);
    blockid(&folder, "verify", 0);
    Csv::read(folder.path().join(format!("results/{experiment}/claims.csv")))
}

#[test]
fn a_spoilt_plant_or_method_gives_no_evidence() {
    let cases = [
        (
            "catalytic-rod",
            "--set reaction=0 --set clock=time --set sensor-counts=4,8",
            "error-falls tnae-falls snae-falls",
        ),
        ("distillation-mpc", "--set degree=1", "column-agrees column-beats-linear example1-tracks"),
        ("cstr", "--set noise-factor=30", "example1-accurate example2-accurate converges"),
        (
            "interval-bounds",
            "--set span=0.0001",
            "wiener-beats-linear band-leaves-limits limits-widen",
        ),
    ];
    for (experiment, settings, ids) in cases {
        let claims = claims_of(experiment, settings);
        for id in ids.split(' ') {
            let [verdict, on_control] = ["verdict", "control_verdict"]
                .map(|column| claims.only("id", id).texts(column).concat());
            assert!(verdict == "not-reproduced" || on_control == "reproduced", "{id}");
        }
    }
}

#[test]
fn a_fit_that_fails_counts_against_its_claim_and_a_plant_that_fails_leaves_it_open() {
    let too_short = claims_of("catalytic-rod", "--set samples=50 --set sensor-counts=4,8")
        .only("id", "models-well");
    assert_eq!(
        [too_short.texts("verdict"), too_short.texts("failures")],
        [["not-reproduced"], ["1"]]
    );
    let singular = claims_of("catalytic-rod", "--set reaction=10000 --set sensor-counts=4,8")
        .only("id", "extra-channels-full-rank");
    assert_eq!(singular.texts("verdict"), ["not-checkable"]);
}
