//! What each paper's page quotes.

use super::page::{Page, Quote};
use super::stored::Stored;
use crate::support::Csv;

/// A row for each step, with a column for each of `steps`. A step that one of them lacks has an
/// empty cell.
fn step_rows(page: &mut Page, steps: &[&Csv], skipped: usize) {
    let mut changes: Vec<&str> =
        steps.iter().flat_map(|steps| steps.texts("change").split_off(skipped)).collect();
    changes.sort_unstable();
    changes.dedup();
    for change in changes {
        let cell = |steps: &&Csv| {
            let place = steps.texts("change").iter().position(|other| *other == change);
            place.map_or(String::new(), |place| steps.numbers("median")[place].figures(2))
        };
        page.row(change, steps.iter().map(cell));
    }
}

pub fn qi(page: &mut Page) {
    const SINE: &str = "t counts samples";
    const STEPS: &str = "random steps, linear plant";
    let [rod, bed] = ["catalytic-rod", "packed-bed"].map(Stored::of);
    let both = |value: &dyn Fn(&Stored) -> String| [value(&rod), value(&bed)];
    for (label, plant, example, case) in [
        ("Rod, Algorithm 1", &rod, SINE, "simultaneous"),
        ("Rod, sequential algorithm", &rod, SINE, "sequential"),
        ("Rod, our decomposition", &rod, SINE, "weighted"),
        ("Linear rod, Algorithm 1", &rod, "linear plant", "simultaneous"),
        ("Linear rod, Algorithm 1 with t as time", &rod, "linear plant, t is time", "simultaneous"),
        ("Linear rod on random steps, Algorithm 1", &rod, STEPS, "simultaneous"),
        ("Linear rod on random steps, our decomposition", &rod, STEPS, "weighted"),
        ("Bed, Algorithm 1", &bed, SINE, "simultaneous"),
        ("Bed, sequential algorithm", &bed, SINE, "sequential"),
        ("Linear bed, Algorithm 1", &bed, "linear plant", "simultaneous"),
    ] {
        let error = |count| plant.score(example, case, &format!("rmse with {count} channels"));
        page.row(label, [1, 2, 3, 4].map(|count| error(count).figures(2)));
    }
    step_rows(page, &[&rod.steps("rod", false), &bed.steps("packed-bed", false)], 0);
    page.holds(
        "The rank of Φ is {} on the rod and {} on the bed",
        both(&|x| x.score(SINE, "simultaneous", "rank").decimals(0)),
    );
    page.holds(
        "reaches an RMSE of {}",
        [rod.score(SINE, "random polynomial", "rmse with 1 channels").figures(2)],
    );
    page.holds(
        "error of three channels is {}% of the standard deviation on the rod, and {}% on the bed",
        both(&|x| x.claim("models-well").figures(2)),
    );
    page.holds(
        "at {}% of the instants on the rod and at {}% on the bed",
        both(&|x| x.claim("snae-falls").decimals(1)),
    );
    page.holds("levels off at {} sensors on the bed", [bed.claim("sensors-help").decimals(0)]);
    page.holds(
        "at {} sensors on the rod and at {} on the bed",
        both(&|x| x.score("t is time", "sensors", "knee").decimals(0)),
    );
    let gap =
        |case| rod.score("random steps", case, "gap percent with 8 times the samples").decimals(0);
    page.holds(
        "on the rod it ends at {}% of the output, and at {}% with",
        ["theorem 2", "theorem 2 with drift"].map(gap),
    );
    page.holds(
        "its error is {}% of the standard deviation on the rod, and {}% on the bed",
        both(&|x| x.claim("extra-staircase").decimals(0)),
    );
    page.holds(
        "medians of the RMSE on a fresh input over {} seeds",
        [rod.setting("rivals").decimals(0)],
    );
    page.has_no_other_numbers_in("## Findings");
}

pub fn jeng(page: &mut Page) {
    const FIRST: &str = "example 1";
    const FIXED: &str = "example 3, fixed set-points";
    let jeng = Stored::of("distillation-mpc");
    let controllers = ["arx", "decoupled", "dominant", "direct", "linear"];
    let errors = |example, cases: &[String], measure| -> Vec<String> {
        cases.iter().map(|case| jeng.score(example, case, measure).figures(3)).collect()
    };
    let named = |prefix, count| {
        controllers.iter().take(count).map(|name| format!("{prefix}{name}")).collect::<Vec<_>>()
    };
    page.row("MPC", errors("example 3", &named("", 5), "ise"));
    page.row("MPC with a linear map", errors("example 3, degree 1", &named("", 3), "ise"));
    page.row("PID loops", errors("example 3", &named("pid, ", 3), "ise"));
    page.row("Fixed set-points: MPC", errors(FIXED, &named("", 3), "ise"));
    page.row(
        "Fixed set-points: MPC with the exact model",
        errors(FIXED, &named("exact ", 4), "ise"),
    );
    page.row(
        "Fixed set-points, halved: at an effort of 2",
        errors(FIXED, &named("", 5), "ise at effort 2"),
    );
    page.row(
        "Fixed set-points, halved: at an effort of 4",
        errors(FIXED, &named("", 5), "ise at effort 4"),
    );
    let steps = ["jeng-example1", "column32-staged"].map(|task| jeng.steps(task, false));
    page.row(
        "The paper's method with our L",
        steps.each_ref().map(|steps| steps.numbers("median")[0].figures(2)),
    );
    step_rows(page, &steps.each_ref(), 1);
    page.leaves_free("N = {}");
    page.holds(
        "medians over {} seeds under the declared reading",
        [jeng.setting("replicates").decimals(0)],
    );
    let nrmse = |example, case| jeng.score(example, case, "nrmse").figures(2);
    page.holds(
        "The NRMSE is {}%. It is {}% if L is chosen on the training data, and {}% if the stages are also",
        [FIRST, "example 1, L is chosen on the training data", "example 1, N = 4095, with L chosen"].map(|x| nrmse(x, "hammerstein")),
    );
    page.holds(
        "Without noise the NRMSE is {}% with the network and {}% with the polynomial",
        ["network", "hammerstein"].map(|case| nrmse("example 1, without noise", case)),
    );
    page.holds(
        "its error is {} times the polynomial's",
        [jeng.claim("extra-neural-map").figures(3)],
    );
    page.holds(
        "finds them in {}% of the seeds, and in {}% with",
        [jeng.claim("example1-order-search"), jeng.reading("example1-order-search", "4095")]
            .map(|x| x.decimals(0)),
    );
    page.holds(
        "Its NRMSE is {}%, which is {} times that of the linear model",
        [jeng.claim("column-agrees").decimals(0), jeng.claim("column-beats-linear").figures(2)],
    );
    page.holds(
        "the ratio is {}, or {} against a linear model with a constant term",
        ["column-beats-linear", "extra-column-beats-offset"]
            .map(|id| jeng.reading(id, "constant").figures(2)),
    );
    page.holds(
        "singular in {} of the seeds",
        [jeng.of_claim("column-arx-p", "failures").decimals(0)],
    );
    page.holds("takes the error to {} of what it was", [jeng.claim("prefilter").figures(2)]);
    page.holds(
        "is up to {} times the least possible, and up to {} times if",
        ["frequency-dominance", "extra-frequency-signed"].map(|id| jeng.claim(id).figures(2)),
    );
    page.holds("This is the NRMSE in % over {} seeds", [jeng.setting("rivals").decimals(0)]);
    page.has_no_other_numbers_in("## Findings");
}

pub fn chen(page: &mut Page) {
    let chen = Stored::of("cstr");
    for (label, case) in [
        ("The paper's method", "as published"),
        ("The discrete method", "discrete"),
        ("The simpler model: of reduced order, without the delay, and linear", "simplified"),
    ] {
        page.row(
            label,
            [1, 2, 3]
                .map(|n| (100.0 - chen.score(&format!("Example {n}"), case, "fit")).decimals(1)),
        );
    }
    step_rows(
        page,
        &["chen-h", "chen-w", "cstr"].map(|task| chen.steps(task, false)).each_ref(),
        0,
    );
    page.leaves_free("λ = {}");
    page.holds("These are its medians over {} seeds", [chen.setting("replicates").decimals(0)]);
    let accurate = |value: &dyn Fn(&str) -> f64| {
        ["example1-accurate", "example2-accurate"].map(|id| value(id).figures(2))
    };
    page.holds(
        "is typically {}% from the truth in Example 1 and {}% in Example 2",
        accurate(&|id| chen.claim(id)),
    );
    page.holds(
        "In the printed estimates it is {}% and {}%",
        accurate(&|id| chen.of_claim(id, "printed")),
    );
    page.holds(
        "three times as long gives {}% and {}%",
        accurate(&|id| chen.reading(id, "three times")),
    );
    page.holds("only {}% of the seeds succeed", [chen.reading("converges", "twice").decimals(0)]);
    page.holds(
        "with a median fit of {}%",
        [chen.score("Example 2", "substitution", "fit at 2").decimals(0)],
    );
    page.holds(
        "{}% of the seeds converge with the shortest horizon, and {}% with the paper's",
        [chen.converged(2.5).decimals(0), chen.converged(20.0).decimals(0)],
    );
    page.holds(
        "and our c₂ is {}% smaller",
        [(-chen.printed("Example 3", "c₂", "gap_percent")).decimals(0)],
    );
    page.holds("over {} seeds of the tasks", [chen.step_seeds("chen-h").decimals(0)]);
    page.has_no_other_numbers_in("## Findings");
}

pub fn biagiola(page: &mut Page) {
    let bands = Stored::of("interval-bounds");
    for (label, case) in [
        ("Theorem 1", "theorem 1 in deviations"),
        ("Theorem 1 with both poles on each flow, scaled", "theorem 1 with 8 filters"),
        ("Theorem 2", "theorem 2"),
        ("Theorem 2 with the physical constraints", "theorem 2 with limits"),
        ("Theorem 3, scaled", "theorem 3 as printed, scaled"),
        ("Conformal, on the regressors of Theorem 2", "conformal 95"),
        ("Theorem 2, on a Volterra model of the logit", "theorem 2 volterra logit"),
        ("Conformal, on that model", "conformal 95 volterra logit"),
    ] {
        let coverage =
            if case.starts_with("theorem 1") { "fresh coverage" } else { "fresh coverage xD" };
        let cells = |input| {
            [
                bands.score(input, case, coverage).decimals(0),
                bands.score(input, case, "width xD").figures(2),
            ]
        };
        page.row(label, ["declared", "mild", "strong"].into_iter().flat_map(cells));
    }
    for (i, change) in bands.steps("column-a-mild", false).texts("change").iter().enumerate() {
        let cells = |task| {
            let [width, coverage] =
                [false, true].map(|coverage| bands.steps(task, coverage).numbers("median")[i]);
            [coverage.decimals(1), (1e3 * width).figures(2)]
        };
        page.row(change, ["column-a-mild", "column-a-strong"].into_iter().flat_map(cells));
    }
    page.leaves_free("[{}, {}]");
    page.holds("The table has medians over {} seeds", [bands.setting("replicates").decimals(0)]);
    page.holds(
        "Its error is {} times that of the linear model. On the strong input the ratio is {}",
        [bands.claim("wiener-beats-linear"), bands.reading("wiener-beats-linear", "strong")]
            .map(|x| x.figures(2)),
    );
    page.holds(
        "p has {}% of the total width, against {}% in Table 1",
        ["reproduced", "printed"]
            .map(|column| bands.of_claim("table1-shared-width", column).decimals(0)),
    );
    page.holds("at {}% of the training samples", [bands.claim("band-leaves-limits").figures(2)]);
    let widened = |ratio: f64| (100.0 * (1.0 / ratio - 1.0)).decimals(0);
    page.holds(
        "widen Θ by {}%, which is short of the threshold. On the strong input they widen it by {}%",
        [bands.claim("limits-widen"), bands.reading("limits-widen", "strong")].map(widened),
    );
    page.holds("They widen h by {}%", [widened(bands.reading("limits-widen", "those of h"))]);
    page.holds("Its NRMSE is {}% on", [bands.claim("wiener-suitable").decimals(0)]);
    page.holds("holds as few as {}% of", [bands.claim("factored-contains").decimals(0)]);
    page.holds("to within {}", [bands.claim("table3-follows").decimals(5)]);
    page.holds(
        "whose h has {}% of its width",
        [(100.0 / bands.claim("table3-optimal")).decimals(0)],
    );
    page.holds(
        "it is {} mole fractions wide",
        [bands.score("printed tables", "table 3", "nominal width in mole fraction xD").decimals(0)],
    );
    page.holds("These are medians over {} seeds", [bands.step_seeds("column-a-mild").decimals(0)]);
    page.has_no_other_numbers_in("## Findings");
}
