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
    const MAIN: &str = "t counts samples";
    let [rod, bed] = ["catalytic-rod", "packed-bed"].map(Stored::of);
    for (label, plant, case) in [
        ("Rod, Algorithm 1", &rod, "simultaneous"),
        ("Rod, sequential algorithm", &rod, "sequential"),
        ("Rod, Algorithm 1 with ξ halved", &rod, "simultaneous with ξ/2"),
        ("Bed, Algorithm 1", &bed, "simultaneous"),
        ("Bed, sequential algorithm", &bed, "sequential"),
    ] {
        page.row(
            label,
            [1, 2, 3, 4].map(|count| {
                plant.score(MAIN, case, &format!("rmse with {count} channels")).figures(2)
            }),
        );
    }
    step_rows(page, &[&rod.steps("rod", false), &bed.steps("packed-bed", false)], 0);
    page.holds(
        "These are the medians of the training RMSE over {} seeds",
        [rod.setting("replicates").decimals(0)],
    );
    page.holds(
        "by a median factor of {} on the rod and {} on the bed",
        [rod.claim("extra-other-sines").figures(2), bed.claim("extra-other-sines").figures(2)],
    );
    page.holds(
        "The rank of Φ is {} on the rod and {} on the bed",
        [rod.first("summary", "rank").decimals(0), bed.first("summary", "rank").decimals(0)],
    );
    page.holds(
        "reaches an RMSE of {}",
        [rod.score(MAIN, "random polynomial", "rmse with 1 channels").figures(3)],
    );
    page.holds(
        "the error levels off at {} sensors on the rod and at {} on the bed",
        [
            rod.score("t is time", "sensors", "knee").decimals(0),
            bed.score("t is time", "sensors", "knee").decimals(0),
        ],
    );
    page.holds(
        "Over {} pairs of records on the rod, their gap falls to {}% of the output",
        [
            rod.seed_count("random steps", "theorem 2", "gap percent with 8 times the samples")
                .decimals(0),
            rod.score("random steps", "theorem 2", "gap percent with 8 times the samples")
                .figures(2),
        ],
    );
    page.holds(
        "its error is {} times the output on the rod, and {} times on the bed",
        [rod.claim("extra-staircase").figures(2), bed.claim("extra-staircase").figures(2)],
    );
    page.holds(
        "medians of the RMSE on a fresh input over {} seeds",
        [rod.setting("rivals").decimals(0)],
    );
    page.has_no_other_numbers_in("## Findings");
}

pub fn jeng(page: &mut Page) {
    const FIRST: &str = "example 1";
    const CONSTANT: &str = "column with constant distillate";
    const EQUAL: &str = "extra-dominant-best-at-equal-effort";
    let jeng = Stored::of("distillation-mpc");
    let controllers = ["arx", "decoupled", "dominant", "direct", "linear"];
    let error = |case: &str, measure| jeng.score("example 3", case, measure).figures(3);
    page.row(
        "Exact model",
        controllers[..4].iter().map(|name| error(&format!("exact {name}"), "ise")),
    );
    for (label, measure) in [
        ("Identified model", "ise"),
        ("At an effort of 2", "ise at equal effort"),
        ("At an effort of 4", "ise at effort 4"),
    ] {
        page.row(label, controllers.map(|name| error(name, measure)));
    }
    let steps = ["jeng-example1", "column32-staged"].map(|task| jeng.steps(task, false));
    page.row(
        "The paper's method with our L",
        steps.each_ref().map(|steps| steps.numbers("median")[0].figures(2)),
    );
    step_rows(page, &steps.each_ref(), 1);
    page.holds("Numbers are medians over {} seeds", [jeng.setting("replicates").decimals(0)]);
    page.holds(
        "With N = 255 the NRMSE is {}% if L = 40, and {}% if L is chosen on the training data",
        [
            jeng.score(FIRST, "N = 255", "nrmse").decimals(0),
            jeng.score(FIRST, "N = 255, L chosen", "nrmse").decimals(0),
        ],
    );
    page.holds(
        "Four scrambled grids then lower it to {}%",
        [jeng.score(FIRST, "four grids, L chosen", "nrmse").figures(2)],
    );
    page.holds(
        "Without noise it is {}%",
        [jeng.score(FIRST, "arx without noise", "nrmse").figures(2)],
    );
    page.holds("takes it to {} of what it was", [jeng.reading("prefilter", "whitened").figures(2)]);
    page.holds(
        "it finds them in {}% of {} seeds with N = 4095, and in {}% with N = 1023",
        [
            jeng.reading("example1-order-search", "4095").decimals(0),
            jeng.seed_count(FIRST, "N = 4095", "orders found").decimals(0),
            jeng.reading("example1-order-search", "1023").decimals(0),
        ],
    );
    page.holds(
        "Its NRMSE is then {} times that of the linear model",
        [jeng.reading("column-beats-linear", "constant, with L = 30").figures(2)],
    );
    page.holds(
        "If the flow follows the boil-up, the ratio is {}",
        [jeng.reading("column-beats-linear", "boil-up, with L = 30").figures(2)],
    );
    page.holds(
        "against a linear model that has one, the ratio is {}",
        [jeng.reading("extra-column-beats-offset", "constant, with L = 30").figures(2)],
    );
    page.holds(
        "The Hammerstein model's NRMSE is {}% at best",
        [(10.0 * jeng.reading("column-agrees", "absolute terms (the distillate flow is constant"))
            .decimals(0)],
    );
    page.holds(
        "eq. (26) gives a regular P in {}% of the seeds, with medians of p₁ = {} and p₂ = {}",
        [
            (100.0 * jeng.mean(CONSTANT, "arx", "regular")).decimals(0),
            jeng.score(CONSTANT, "arx", "p1").decimals(2),
            jeng.score(CONSTANT, "arx", "p2").decimals(3),
        ],
    );
    page.holds("The paper prints −0.213 and −0.014", []);
    page.holds(
        "The identified models have {} seeds",
        [jeng.setting("control-replicates").decimals(0)],
    );
    page.holds(
        "it leads by {}% at the lower effort and by {}% at the higher",
        [
            (100.0 - 100.0 * jeng.reading(EQUAL, "of 2")).decimals(0),
            (100.0 - 100.0 * jeng.reading(EQUAL, "of 4")).decimals(0),
        ],
    );
    page.holds(
        "is {} times the least possible. On that of Example 3 it is {} times, and {} times if",
        [
            jeng.reading("frequency-dominance", "Example 1").figures(3),
            jeng.reading("frequency-dominance", "Example 3").figures(2),
            jeng.reading("extra-frequency-signed", "Example 3").figures(3),
        ],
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
            [1, 2, 3].map(|n| chen.score(&format!("Example {n}"), case, "fit").decimals(1)),
        );
    }
    step_rows(
        page,
        &["chen-h", "chen-w", "cstr"].map(|task| chen.steps(task, false)).each_ref(),
        0,
    );
    page.holds("100 (1 − ‖y − ŷ‖/‖y − mean y‖)", []);
    page.holds("These are its medians over {} seeds", [chen.setting("replicates").decimals(0)]);
    page.holds(
        "Over {} seeds of our first record, the parameters are typically {}% from the truth in Example 1 and {}% in Example 2", [ chen.seed_count("Example 1", "our record", "parameter error").decimals(0),
            chen.reading("example1-accurate", "our record").figures(2),
            chen.reading("example2-accurate", "our record").figures(2),
        ],
    );
    page.holds(
        "With three times the length that becomes {}% and {}%",
        [
            chen.reading("example1-accurate", "three times").figures(2),
            chen.reading("example2-accurate", "three times").figures(2),
        ],
    );
    page.holds(
        "The printed estimates are {}% and {}% from it",
        [
            chen.score("Example 1", "printed estimates", "parameter error").figures(2),
            chen.score("Example 2", "printed estimates", "parameter error").figures(2),
        ],
    );
    page.holds(
        "it then succeeds in {}% of the seeds, against {}% with one substitution",
        [
            chen.reading("converges", "twice the amplitude, with eq").decimals(0),
            chen.reading("converges", "twice the amplitude, with one").decimals(0),
        ],
    );
    page.holds(
        "with a median fit of {}%",
        [chen.score("Example 2", "substitution", "fit at 2").decimals(0)],
    );
    page.holds("The error is {} times the least possible with the reduced order, and {} times without the delay", [chen.reading("example1-low-order", "structure").figures(2), chen.reading("example2-no-delay", "structure").figures(2)]);
    page.holds(
        "{}% of the seeds converge with λ = 2.5, and {}% with the paper's λ = 20",
        [chen.converged(2.5).decimals(0), chen.converged(20.0).decimals(0)],
    );
    page.holds("to within {}%", [chen.claim("example3-printed-model").figures(2)]);
    page.holds("over {} seeds of the tasks", [chen.step_seeds("chen-h").decimals(0)]);
    page.has_no_other_numbers_in("## Findings");
}

pub fn biagiola(page: &mut Page) {
    let bands = Stored::of("interval-bounds");
    for (label, case) in [
        ("Theorem 1", "theorem 1"),
        ("Theorem 1 with both poles on each flow", "theorem 1 with 8 filters"),
        ("Theorem 2", "theorem 2"),
        ("Theorem 2 with the physical constraints", "theorem 2 with limits"),
        ("Theorem 3 in scaled units", "theorem 3 scaled"),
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
        page.row(label, ["mild", "strong"].into_iter().flat_map(cells));
    }
    for (i, change) in bands.steps("column-a-mild", false).texts("change").iter().enumerate() {
        let cells = |task| {
            let [width, coverage] =
                [false, true].map(|coverage| bands.steps(task, coverage).numbers("median")[i]);
            [coverage.decimals(1), (1e3 * width).figures(2)]
        };
        page.row(change, ["column-a-mild", "column-a-strong"].into_iter().flat_map(cells));
    }
    page.holds("[0, 1]", []);
    page.holds(
        "with a fit of {}% for the distillate",
        [bands.score("strong", "theorem 1", "wiener fit xD").decimals(0)],
    );
    page.holds(
        "the fit over {} seeds is {}% against the linear model's {}%",
        [
            bands.seed_count("strong", "forward map", "wiener fit xD").decimals(0),
            bands.score("strong", "forward map", "wiener fit xD").decimals(0),
            bands.score("strong", "forward map", "linear fit xD").decimals(0),
        ],
    );
    page.holds("The table has medians over {} seeds", [bands.setting("replicates").decimals(0)]);
    page.holds(
        "p has {}% of the total width, while on the mild input it has {}%",
        [
            bands.reading("table1-shared-width", "strong input, with scaled").decimals(0),
            bands.reading("table1-shared-width", "mild input, with scaled").decimals(0),
        ],
    );
    page.holds("to within {}", [bands.claim("table3-follows").decimals(5)]);
    page.holds(
        "other factors exist whose h has {}% of its width",
        [(100.0 * bands.claim("table3-optimal")).decimals(0)],
    );
    page.holds(
        "it is {} mole fractions wide",
        [bands.score("printed tables", "table 3", "nominal width in mole fraction xD").decimals(0)],
    );
    page.holds("These are medians over {} seeds", [bands.step_seeds("column-a-mild").decimals(0)]);
    page.has_no_other_numbers_in("## Findings");
}
