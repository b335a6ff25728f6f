use super::measured::{auto, one};
use super::page::{Page, Quote};
use super::stored::Stored;

const MILD: &str = "column-a-mild";

pub fn readme(page: &mut Page) {
    let [rod, bed, jeng, chen, bands] =
        ["catalytic-rod", "packed-bed", "distillation-mpc", "cstr", "interval-bounds"]
            .map(Stored::of);
    page.holds(
        "the first build takes about {} minutes, and the run {} seconds",
        [one("first build", "all"), one("whole run", "all")],
    );
    page.holds("reaches a free-run test RMSE of {} mV on the Wiener-Hammerstein circuit, in {} s of CPU, and {} to {} mV", [auto("Wiener-Hammerstein, mV", "rmse"), auto("Wiener-Hammerstein, mV", "cpu seconds"), auto("Silverbox, mV", "rmse of test 1"), auto("Silverbox, mV", "rmse of test 2")]);
    page.holds(
        "{} of {} | The paper's sine",
        [
            (rod.reproduced() + bed.reproduced()).decimals(0),
            (rod.claims() + bed.claims()).decimals(0),
        ],
    );
    page.holds(
        "RMSE {} on the rod, {} on the bed | `auto`: {} and {} |",
        [
            rod.papers_best("rod").figures(2),
            bed.papers_best("packed-bed").figures(2),
            rod.ours("rod", "auto").figures(2),
            bed.ours("packed-bed", "auto").figures(2),
        ],
    );
    page.holds(
        "{} of {}, and the others partly",
        [jeng.reproduced().decimals(0), jeng.claims().decimals(0)],
    );
    page.holds(
        "error {}% in Example 1, {}% on the column | `auto`: {}% and {}% |",
        [
            jeng.papers_best("jeng-example1").figures(2),
            jeng.papers_best("column32-staged").figures(2),
            jeng.ours("jeng-example1", "auto").figures(2),
            jeng.ours("column32-staged", "auto").figures(2),
        ],
    );
    page.holds(
        "{} of {} | We had to choose",
        [chen.reproduced().decimals(0), chen.claims().decimals(0)],
    );
    page.holds(
        "error {}% in Example 1, {}% in Example 2 | The same, then refined: {}% and {}% |",
        [
            chen.papers_best("chen-h").figures(2),
            chen.papers_best("chen-w").figures(2),
            chen.ours("chen-h", "refine=true").figures(2),
            chen.ours("chen-w", "refine=true").figures(2),
        ],
    );
    page.holds(
        "{} of {} | No one data set",
        [bands.reproduced().decimals(0), bands.claims().decimals(0)],
    );
    page.holds(
        "width {}, holding {}% | A conformal band on a Volterra model: {}, holding {}% |",
        [
            bands.papers_best(MILD).figures(2),
            bands.coverage(MILD, "interval-wiener").decimals(0),
            bands.ours(MILD, "band=conformal").figures(2),
            bands.coverage(MILD, "band=conformal").decimals(0),
        ],
    );
    page.holds("with {}", [rod.ours("rod", "operator-inference").figures(2)]);
    page.has_no_other_numbers_in("## What was reproduced");
}
