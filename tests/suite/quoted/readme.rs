use super::measured::{auto, one};
use super::page::{Page, Quote};
use super::stored::Stored;

const MILD: &str = "column-a-mild";

pub fn readme(page: &mut Page) {
    let [rod, bed, jeng, chen, bands] =
        ["catalytic-rod", "packed-bed", "distillation-mpc", "cstr", "interval-bounds"]
            .map(Stored::of);
    page.holds(
        "{} minutes to build on two cores, and {} seconds to run",
        [one("first build", "all"), one("whole run", "all")],
    );
    page.holds("reaches a free-run test RMSE of {} mV on the Wiener-Hammerstein circuit and {} V on the cascaded tanks", [auto("`wiener-hammerstein`, mV"), auto("`cascaded-tanks`, V, median of ten seeds")]);
    let counts = |experiments: &[&Stored]| {
        [0, 1, 2, 3, 4]
            .map(|i| experiments.iter().map(|stored| stored.counts()[i]).sum::<usize>().to_string())
    };
    for (paper, experiments) in [
        ("catalytic rod, packed bed", &[&rod, &bed][..]),
        ("distillation column, MPC", &[&jeng]),
        ("continuous models, CSTR", &[&chen]),
        ("bounds on column A", &[&bands]),
        ("All four", &[&rod, &bed, &jeng, &chen, &bands]),
    ] {
        page.holds(&format!("{paper} |{}", " {} |".repeat(5)), counts(experiments));
    }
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
        "error {}% in Example 1, {}% on the column | `auto`: {}% and {}% |",
        [
            jeng.papers_last("jeng-example1").figures(2),
            jeng.papers_last("column32-staged").figures(2),
            jeng.step("jeng-example1", "auto").figures(2),
            jeng.step("column32-staged", "auto").figures(2),
        ],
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
        "width {}, holding {}% | A conformal band on a cubic Volterra model: {}, holding {}% |",
        ["wiener:degree=3", "upper=1"].into_iter().flat_map(|method| {
            [bands.step(MILD, method).figures(2), bands.coverage(MILD, method).decimals(0)]
        }),
    );
    page.holds("beats both, with {}", [rod.step("rod", "operator-inference").figures(2)]);
    page.leaves_free("x{} CPU");
    page.leaves_free("[{}, {}]");
    page.has_no_other_numbers_in("## What was reproduced");
}
