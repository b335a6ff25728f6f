use super::measured::{auto, one};
use super::page::{Page, Quote};
use super::stored::Stored;

const MILD: &str = "column-a-mild";

pub fn readme(page: &mut Page) {
    let [rod, bed, jeng, chen, bands] =
        ["catalytic-rod", "packed-bed", "distillation-mpc", "cstr", "interval-bounds"]
            .map(Stored::of);
    page.holds("the first build takes about {} minutes", [one("first build", "all")]);
    page.holds("the run takes {} seconds", [one("whole run", "all")]);
    page.holds("reaches a free-run test RMSE of {} mV on the Wiener-Hammerstein circuit and {} V on the cascaded tanks", [auto("`wiener-hammerstein`, mV"), auto("`cascaded-tanks`, V, median of ten seeds")]);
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
            rod.papers_last("rod").figures(2),
            bed.papers_last("packed-bed").figures(2),
            rod.step("rod", "auto").figures(2),
            bed.step("packed-bed", "auto").figures(2),
        ],
    );
    page.holds(
        "{} of {}, and the others partly",
        [jeng.reproduced().decimals(0), jeng.claims().decimals(0)],
    );
    page.holds(
        "error {}% in Example 1, {}% on the column | `auto`: {}% and {}% |",
        [
            jeng.papers_last("jeng-example1").figures(2),
            jeng.papers_last("column32-staged").figures(2),
            jeng.step("jeng-example1", "auto").figures(2),
            jeng.step("column32-staged", "auto").figures(2),
        ],
    );
    page.holds(
        "{} of {} | We had to choose",
        [chen.reproduced().decimals(0), chen.claims().decimals(0)],
    );
    page.holds(
        "error {}% in Example 1, {}% in Example 2 | The same, then refined: {}% and {}% |",
        [
            chen.papers_last("chen-h").figures(2),
            chen.papers_last("chen-w").figures(2),
            chen.step("chen-h", "refine=true").figures(2),
            chen.step("chen-w", "refine=true").figures(2),
        ],
    );
    page.holds(
        "{} of {} | No one data set",
        [bands.reproduced().decimals(0), bands.claims().decimals(0)],
    );
    page.holds(
        "width {}, holding {}% | A conformal band on a cubic Volterra model: {}, holding {}% |",
        ["wiener:degree=3", "upper=1"].into_iter().flat_map(|method| {
            [bands.step(MILD, method).figures(2), bands.coverage(MILD, method).decimals(0)]
        }),
    );
    page.holds(
        "below, {} hold under some readings only",
        [[&rod, &bed, &jeng, &chen, &bands].map(Stored::qualified).iter().sum::<f64>().decimals(0)],
    );
    page.holds("with {}", [rod.step("rod", "operator-inference").figures(2)]);
    page.holds("on any x86-64 CPU", []);
    page.has_no_other_numbers_in("## What was reproduced");
}
