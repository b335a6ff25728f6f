//! Each claim's rule, with a case on either side. A case is the stored results with a few scores
//! replaced, so it tests what the claim measures as well as its limit.

use std::path::Path;

use blockid_experiments::EXPERIMENTS;
use blockid_report::{Results, Verdict};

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
    ("few-modes", |r, x| r.score("*", "left out percent", x), 0.99, 1.01),
    ("models-well", |r, x| r.score("*", "relative rmse", x), 0.099, 0.101),
    ("error-falls extra-other-sines", |r, x| r.measures(["rmse with 1 channels", "rmse with 3 channels"], x), 1.11, 1.09),
    ("tnae-falls", |r, x| r.score("*", "tnae ordered percent", x), 75.1, 74.9),
    ("snae-falls", |r, x| r.score("*", "snae ordered percent", x), 75.1, 74.9),
    ("sensors-help", |r, x| r.score("*", "knee", x), 4.0, 3.0),
    ("sensors-help", |r, x| r.score("*", "knee", x), 16.0, 25.0),
    ("algorithms-agree", |r, x| r.ratio("sequential", "*rmse*", x), 1.09, 1.11),
    ("algorithms-agree", |r, x| r.ratio("sequential", "*rmse*", x), 0.91, 0.89),
    ("theorem2-converges", |r, x| r.score("*", "gap*1 times*", 9.0).score("*", "gap*2 times*", 3.0).measures(["gap*8 times*", "gap*4 times*"], x), 0.89, 0.91),
    ("extra-slower-sine", |r, x| r.score("slower sine", "rmse over output", x), 0.099, 0.101),
    ("extra-staircase", |r, x| r.score("staircase", "rmse over output", x), 0.099, 0.101),
    ("channels-needed", |r, x| r.ratio("one weighted*", "fresh rmse", x), 1.11, 1.09),
];

#[rustfmt::skip]
const JENG: &[Case] = &[
    ("example1-stages", |r, x| r.score("*", "error of q", x), 9.9, 10.1),
    ("example1-arx-p", |r, x| r.score("arx", "p1", 1.973).score("arx", "p2", 0.965 * x), 1.049, 1.051),
    ("example1-decoupled-p", |r, x| r.score("decoupled", "p1", 1.357 * x).score("decoupled", "p2", 0.592), 0.951, 0.949),
    ("example1-order-search", |r, x| r.seeds("orders found", x, [0.0, 1.0]), 4.0, 3.0),
    ("example1-tracks", |r, x| r.score("*", "nrmse", x), 14.9, 15.1),
    ("example1-repeats", |r, x| r.ratio("four grids", "raw error of v", x), 0.89, 0.91),
    ("example1-fitting", |r, x| r.measures(["fitted error of v", "raw error of v"], x), 0.89, 0.91),
    ("prefilter", |r, x| r.ratio("*whitened", "nrmse*", x), 0.89, 0.91),
    ("prefilter", |r, x| r.ratio("*smoothed", "nrmse*", x), 0.89, 0.91),
    ("frequency-dominance", |r, x| r.score("frequency", "interaction*", x), 1.09, 1.11),
    ("extra-frequency-signed", |r, x| r.score("frequency with signs", "interaction*", x), 1.09, 1.11),
    ("column-rest", |r, x| r.score("rest", "bottoms", x), 0.0654, 0.0656),
    ("column-arx-p", |r, x| r.score("arx", "p2", -0.014).score("arx", "p1", x), -0.45, -0.47),
    ("column-agrees", |r, x| r.score("hammerstein*", "nrmse at*", x).score("*refined", "nrmse at*", 1.0), 14.9, 15.1),
    ("column-agrees", |r, x| r.score("hammerstein*", "nrmse at*", x).score("*refined", "nrmse at*", 20.0), 29.9, 30.1),
    ("column-beats-linear extra-column-beats-offset", |r, x| r.ratio("hammerstein*", "nrmse at*", x), 0.89, 0.91),
    ("all-control-well", |r, x| r.ratio("decoupled", "ise*", x), 1.49, 1.51),
    ("extra-linear-controls-well", |r, x| r.ratio("linear", "ise*", x), 1.49, 1.51),
    ("dominant-best extra-dominant-best-at-equal-effort", |r, x| r.ratio("dominant", "ise*", x).score("arx", "ise*", 9.0), 0.94, 0.96),
];

#[rustfmt::skip]
const CHEN: &[Case] = &[
    ("example1-accurate example2-accurate", |r, x| r.score("*", "parameter error", x), 4.9, 5.1),
    ("example1-iterations", |r, x| r.score("*", "settled", x), 5.0, 6.0),
    ("example2-iterations", |r, x| r.score("*", "settled", x), 10.0, 11.0),
    ("example1-discrete", |r, x| r.set("estimates", &[("case", "discrete"), ("parameter", "c3")], "value", x), -2.39, -2.41),
    ("example1-low-order example2-no-delay", |r, x| r.score("*", "least error*", 1.0).score("*", "simplified error", x), 14.9, 15.1),
    ("example1-low-order example2-no-delay", |r, x| r.score("*", "least error*", 20.0).score("*", "simplified error", x), 29.9, 30.1),
    ("example2-discrete-poor", |r, x| r.measures(["discrete error", "error"], x), 2.01, 1.99),
    ("example2-discrete-slow", |r, x| r.score("*", "discrete settled", x), 20.0, 19.0),
    ("example3-printed-model", |r, x| r.score("*", "gap to printed model", x), 4.9, 5.1),
    ("example3-close", |r, x| r.score("*", "least error*", 20.0).score("*", "error", x), 29.9, 30.1),
    ("example3-linear", |r, x| r.measures(["simplified error", "error"], x), 1.51, 1.49),
    ("converges", |r, x| r.set("summary", &[("case", "s*")], "succeeded_percent", x), 80.0, 79.0),
    ("extra-converges-damped", |r, x| r.set("summary", &[("case", "damped")], "succeeded_percent", x), 95.0, 94.0),
    ("example1-horizon example2-horizon", |r, x| r.measures(["error at horizon 2.5", "error at*"], x), 2.01, 1.99),
    ("example2-horizon-convergence", |r, x| r.score("*", "converged at*", 1.0).seeds("converged at horizon 2.5", x, [1.0, 0.0]), 5.0, 4.0),
];

#[rustfmt::skip]
const BIAGIOLA: &[Case] = &[
    ("wiener-beats-linear", |r, x| r.score("*", "linear fit*", 60.0).score("*", "wiener fit*", x), 65.1, 64.9),
    ("theorem1-encloses theorem2-encloses factored-contains", |r, x| r.one_seed("training coverage*", 100.0, x), 100.0, 99.8),
    ("extra-theorem1-fresh extra-theorem2-fresh", |r, x| r.one_seed("fresh coverage*", 100.0, x), 100.0, 99.9),
    ("table1-shared-width", |r, x| r.score("*", "width on p*", x), 10.1, 9.9),
    ("table1-shared-width", |r, x| r.score("*", "width on p*", x), 89.9, 90.1),
    ("table2-few-widths", |r, x| r.seeds("width only on V2", x, [0.0, 1.0]), 15.0, 14.0),
    ("table3-follows", |r, x| r.score("*", "largest gap", x), 0.9e-4, 1.1e-4),
    ("table3-optimal", |r, x| r.measures(["least sum of widths", "sum of widths"], x), 0.995, 0.985),
    ("factoring-widens", |r, x| r.ratio("theorem 3*", "width x*", x), 2.01, 1.99),
    ("extra-factored-absolute", |r, x| r.one_seed("training coverage xD", 50.0, x), 0.2, 0.0),
    ("band-leaves-limits", |r, x| r.score("theorem 2", "training outside limits", x), 1.0, 0.8),
    ("limits-cure", |r, x| r.one_seed("training outside limits", 0.0, x), 0.0, 0.2),
    ("limits-widen", |r, x| r.ratio("*with limits", "sum of widths", x), 1.11, 1.09),
    ("wiener-invertible", |r, x| r.one_seed("invertible", 1.0, x), 1.0, 0.0),
    ("wiener-band-better", |r, x| r.ratio("theorem 1", "width x*", 1.0 / x), 1.11, 1.09),
    ("extra-narrower-band", |r, x| r.ratio("theorem 2 scaled", "width x*", x), 1.51, 1.49),
    ("extra-conformal-narrower", |r, x| r.ratio("theorem 2 volterra logit", "width x*", x), 1.11, 1.09),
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
            let has_a_case = cases.iter().any(|case| case.0.split(' ').any(|id| id == claim.id));
            assert!(has_a_case, "{} of {} has no case", claim.id, entry.name);
        }
        for (ids, edit, holds, fails) in cases {
            for (value, should_hold) in [(*holds, true), (*fails, false)] {
                let claims =
                    experiment.claims(&edit(&mut Edited(stored.clone()), value).0).unwrap();
                for id in ids.split(' ') {
                    let verdict = claims.iter().find(|claim| claim.id == id).expect(id).verdict();
                    assert_eq!(verdict == Verdict::Reproduced, should_hold, "{id} with {value}");
                    assert_ne!(verdict, Verdict::NotCheckable, "{id} with {value}");
                }
            }
        }
    }
}
