//! The paper's findings and its checks, and our own questions.

use blockid_report::{Claim, Evidence, OURS, ReportError, Results, Rule, Seeds, Statement};

use super::draw::REVERSED;
use super::examples::{DECLARED, FAINT, HAMMERSTEIN, LINEAR, MILD, READINGS, STRONG};
use super::hammerstein::{
    CONFORMAL_99_VOLTERRA, CONFORMAL_VOLTERRA, ENTRYWISE, FACTORED, FACTORED_SCALED, IDLE_LIMITS,
    LIMITED, LINEAR_REGRESSORS, OF_CENTRE, POINTS, POINTS_SCALED, SCALED, SUM_OF_WIDTHS, THEOREM_2,
    THEOREM_2_VOLTERRA, WIDTH_OF_P, WIDTHS_OF_H, WITHOUT_WIDTH,
};
use super::nominal::{self, NOMINAL};
use super::printed;
use super::settings::OUTPUTS;
use super::wiener::{self, WIDTH_ON_P, WIENER};
use crate::harness::Scores;

type Judged = Result<Claim, ReportError>;
type Measured = Result<Seeds, ReportError>;

const LINEARISED: &str = "The column is linearised.";
const HAMMERSTEIN_PLANT: &str =
    "The plant is a Hammerstein system: a quadratic on each flow, and then the linearised column.";
const POINT_P: (&str, &str) = (POINTS, "p is a point, and each product is bounded by itself");
const ALL: Rule = Rule::at_least(100.0).in_every_case();

struct Judge<'a> {
    results: &'a Results,
    declared: Scores,
    tables: Scores,
}

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    let judge = Judge {
        results,
        declared: Scores::of(results, DECLARED)?,
        tables: Scores::of(results, printed::EXAMPLE)?,
    };
    [
        judge.wiener_is_suitable(),
        judge.wiener_fits_better(),
        judge.both_blocks_have_width(),
        judge.few_widths(),
        judge.factored_contains(),
        judge.factoring_widens(),
        judge.leaves_limits(),
        judge.limits_widen(),
        judge.wiener_band_is_better(),
        judge.encloses(
            "theorem1-encloses",
            "Theorem 1, Figs. 7 and 8",
            "The uncertain Wiener model",
            WIENER,
        ),
        judge.encloses(
            "theorem2-encloses",
            "Theorem 2, Fig. 9",
            "The uncertain Hammerstein model",
            THEOREM_2,
        ),
        judge.encloses(
            "factored-contains-entrywise",
            "Eqs. (33) and (34)",
            "With each product of h and p bounded by itself, the model",
            ENTRYWISE,
        ),
        judge.limits_cure(),
        judge.p_has_no_width(),
        judge.table_3_follows(),
        judge.theorem_3_has_no_minimum(),
        judge.table_3_is_optimal(),
        judge.holds_fresh_data("extra-theorem1-fresh", "Wiener", WIENER),
        judge.holds_fresh_data("extra-theorem2-fresh", "Hammerstein", THEOREM_2),
        judge.invertible(),
        judge.other_regressors_narrow(),
        judge.conformal_is_narrower(),
    ]
    .into_iter()
    .collect()
}

/// For each seed, the mean over the two outputs.
pub fn of_both(scores: &Scores, case: &str, measure: &str) -> Measured {
    Seeds::folded(
        OUTPUTS.map(|output| scores.seeds(case, &format!("{measure} {output}"))),
        f64::midpoint,
    )
}

/// The % of a record that a band holds. Theorem 1 holds a sample's two outputs together.
pub fn held(scores: &Scores, case: &str, coverage: &str) -> Measured {
    if case.starts_with(wiener::SCALED) {
        scores.seeds(case, coverage)
    } else {
        of_both(scores, case, coverage)
    }
}

fn nominal_errors(scores: &Scores, case: &str, fit: &str) -> Measured {
    Ok(of_both(scores, case, fit)?.map(|fit| 100.0 - fit))
}

fn width_ratio(scores: &Scores, [above, below]: [&str; 2]) -> Measured {
    of_both(scores, above, "width")?.over(&of_both(scores, below, "width")?)
}

impl Judge<'_> {
    /// `measure` gets the scores and a case. The control has its own example and case. `variants`
    /// are the readings that change the case, each with its words.
    fn finding<E: Into<Evidence>>(
        &self,
        statement: Statement,
        (case, variants): (&str, &[(&str, &str)]),
        measure: impl Fn(&Scores, &str) -> Result<E, ReportError>,
        (control, [example, control_case]): (&str, [&str; 2]),
    ) -> Judged {
        let on_control = measure(&Scores::of(self.results, example)?, control_case)?;
        let mut claim = statement.finding(measure(&self.declared, case)?, control, on_control);
        for (example, words) in READINGS {
            claim = claim.also_under(words, measure(&Scores::of(self.results, example)?, case)?);
        }
        variants.iter().try_fold(claim, |claim, (case, words)| {
            Ok(claim.also_under(words, measure(&self.declared, case)?))
        })
    }

    fn wiener_is_suitable(&self) -> Judged {
        let statement = Statement::new(
            "wiener-suitable",
            "Section 3.1, Fig. 5",
            "The Wiener structure is suitable for the column.",
            "The NRMSE of the nominal model on a fresh input, in %.",
            Rule::CLOSE,
        );
        let errors = |scores: &Scores, case: &str| nominal_errors(scores, case, "wiener fit");
        self.finding(
            statement,
            (NOMINAL, &nominal::READINGS),
            errors,
            (HAMMERSTEIN_PLANT, [HAMMERSTEIN, NOMINAL]),
        )
    }

    fn wiener_fits_better(&self) -> Judged {
        let statement = Statement::new(
            "wiener-beats-linear",
            "Figs. 5 and 6",
            "The nominal Wiener model predicts better than the Laguerre model alone.",
            "Its NRMSE on a fresh input over that of the Laguerre model.",
            Rule::BETTER,
        );
        let ratios = |scores: &Scores, case: &str| {
            let errors = |fit| nominal_errors(scores, case, fit);
            errors("wiener fit")?.over(&errors("linear fit")?)
        };
        self.finding(
            statement,
            (NOMINAL, &nominal::READINGS),
            ratios,
            (LINEARISED, [LINEAR, NOMINAL]),
        )
    }

    fn both_blocks_have_width(&self) -> Judged {
        let statement = Statement::new(
            "table1-shared-width",
            "Table 1",
            "With α = 0.6, both the linear block h and the nonlinear block p get a part of the uncertainty.",
            "The % of the sum of all the widths that belongs to p.",
            Rule::SHARED,
        );
        let variants = [
            (wiener::SCALED, "the signals are scaled"),
            (wiener::ABSOLUTE, "the signals are absolute"),
            (wiener::IDENTITY, "p₁ = I"),
        ];
        let control =
            ("α is 0.001, so that width on h costs almost nothing.", [DECLARED, wiener::CHEAP_H]);
        self.finding(
            statement.printed(printed::width_on_p()),
            (WIENER, &variants),
            |scores, case| scores.seeds(case, WIDTH_ON_P),
            control,
        )
    }

    fn few_widths(&self) -> Judged {
        let statement = Statement::new(
            "table2-few-widths",
            "Table 2",
            "For each output only one entry of Θ has any width, which is that of V² through the slower pole.",
            "The % of seeds with this pattern.",
            Rule::RELIABLY,
        );
        let share = |scores: &Scores, case: &str| {
            Ok(Evidence::share(&scores.seeds(case, "width only on V2")?))
        };
        let claim = self.finding(
            statement,
            (THEOREM_2, &[]),
            share,
            ("The column is linearised, so V² has no effect on it.", [LINEAR, THEOREM_2]),
        )?;
        Ok(claim.explained("In absolute units that is the largest regressor, so width is cheapest there whatever the plant."))
    }

    fn factored_contains(&self) -> Judged {
        let statement = Statement::new(
            "factored-contains",
            "Eqs. (22) and (23), Theorem 3",
            "The set of the products of h and p contains Θ, so its band holds all the data.",
            "The % of the training samples that it holds. The claim is general, so each seed has the lower of the \
             shares in absolute units and on scaled signals. In the first the regressors are all positive, and eqs. \
             (27) and (28) then make it true by construction.",
            ALL,
        );
        let share = |scores: &Scores, case: &str| {
            let scaled = if case == POINTS { POINTS_SCALED } else { FACTORED_SCALED };
            Seeds::folded(
                [case, scaled].map(|case| held(scores, case, "training coverage")),
                f64::min,
            )
        };
        let control = ("h and p are the centres of their intervals.", [DECLARED, WITHOUT_WIDTH]);
        self.finding(statement, (FACTORED, &[POINT_P]), share, control)
    }

    fn factoring_widens(&self) -> Judged {
        let statement = Statement::new(
            "factoring-widens",
            "Section 3.2, Fig. 10",
            "The slight widths of Θ cause substantial widths of h.",
            "The width of the band of Θ, over that of the band of h and p.",
            Rule::BETTER,
        );
        let nominal = |case| of_both(&self.tables, case, "nominal width in mole fraction");
        let printed = nominal("table 2")?.over(&nominal(printed::CASE)?)?.values()[0];
        let control = ("Θ is given no width at all before it is factored.", [DECLARED, OF_CENTRE]);
        let claim = self.finding(
            statement.printed(printed),
            (FACTORED, &[POINT_P]),
            |scores, case| width_ratio(scores, [THEOREM_2, case]),
            control,
        )?;
        Ok(claim.explained("So the widths of Θ are not the cause. Θ is far from any product h p, and h must be wide to reach all its entries."))
    }

    fn leaves_limits(&self) -> Judged {
        let statement = Statement::new(
            "band-leaves-limits",
            "Fig. 9",
            "The bounds of the Hammerstein model extend outside [0, 1].",
            "The % of the training samples at which they do.",
            Rule::above(0.0),
        );
        let control = ("The flows move a twentieth as far.", [FAINT, THEOREM_2]);
        self.finding(
            statement,
            (THEOREM_2, &[]),
            |scores, case| scores.seeds(case, "training outside limits"),
            control,
        )
    }

    fn limits_widen(&self) -> Judged {
        let statement = Statement::new(
            "limits-widen",
            "Section 3.2, Fig. 12",
            "The physical constraints make the uncertainty bounds increase.",
            "The sum of the widths of Θ without them, over that with them.",
            Rule::BETTER,
        );
        let ratios = |scores: &Scores, case: &str| scores.ratio([THEOREM_2, case], SUM_OF_WIDTHS);
        let claim = self.finding(
            statement.printed(printed::widening_of_theta()),
            (LIMITED, &[]),
            ratios,
            ("The limits are −1 and 2, which the band does not reach.", [DECLARED, IDLE_LIMITS]),
        )?;
        let of_h = self.declared.ratio([FACTORED, LIMITED], WIDTHS_OF_H)?;
        Ok(claim.also_under("the bounds are those of h", of_h))
    }

    fn wiener_band_is_better(&self) -> Judged {
        let statement = Statement::new(
            "wiener-band-better",
            "End of section 3",
            "The robust Wiener model is a better description than the robust Hammerstein model.",
            "The width of the Wiener model's band, over that of the band of h and p in the Hammerstein model.",
            Rule::BETTER,
        );
        let variants = [POINT_P, (THEOREM_2, "the Hammerstein model is Θ, before it is factored")];
        let claim = self.finding(
            statement,
            (FACTORED, &variants),
            |scores, case| width_ratio(scores, [WIENER, case]),
            (HAMMERSTEIN_PLANT, [HAMMERSTEIN, FACTORED]),
        )?;
        let reading = "the same, and the Wiener model has both poles on each flow too";
        let claim = claim
            .also_under(reading, width_ratio(&self.declared, [wiener::EIGHT_FILTERS, THEOREM_2])?);
        Ok(claim.explained("Factoring makes the band thousands of mole fractions wide on either plant, so this compares Theorem 3 with \
             Theorem 1, and not the two structures."))
    }

    fn encloses(&self, id: &str, source: &'static str, model: &str, case: &str) -> Judged {
        let sentence = format!(
            "{model} holds every sample that it was identified from, as its constraints demand."
        );
        let statement =
            Statement::new(id, source, &sentence, "The % of the samples that it holds.", ALL);
        Ok(statement.check(held(&self.declared, case, "training coverage")?))
    }

    fn limits_cure(&self) -> Judged {
        let statement = Statement::new(
            "limits-cure",
            "Eqs. (35) and (36), Fig. 11",
            "The physical constraints keep the bounds within [0, 1].",
            "The % of the training samples at which they are outside.",
            Rule::at_most(0.0).in_every_case(),
        );
        let outside = |scores: &Scores| scores.seeds(LIMITED, "training outside limits");
        let strong = outside(&Scores::of(self.results, STRONG)?)?;
        Ok(statement.check(outside(&self.declared)?).also_under(READINGS[1].1, strong))
    }

    fn p_has_no_width(&self) -> Judged {
        let statement = Statement::new(
            "table3-p-points",
            "Section 3.2, Table 3",
            "The bounds of p hardly differ. That follows from giving p a large scale, as in Table 3, which makes its widths dear.",
            "The largest width of an entry of p, in % of that entry.",
            Rule::CLOSE,
        );
        Ok(statement.check(self.declared.seeds(FACTORED, WIDTH_OF_P)?))
    }

    fn of_tables(&self, measure: &str) -> Measured {
        self.tables.seeds(printed::CASE, measure)
    }

    fn table_3_follows(&self) -> Judged {
        let statement = Statement::new(
            "table3-follows",
            "Tables 2 and 3",
            "The bounds of h in Table 3 follow from Table 2.",
            "The largest gap between them and those that we derive from Table 2 with the printed p, which rounding must explain.",
            Rule::at_most(1e-4),
        );
        Ok(statement.check(self.of_tables("largest gap")?))
    }

    fn theorem_3_has_no_minimum(&self) -> Judged {
        let statement = Statement::new(
            "extra-theorem3-scale",
            OURS,
            "Theorem 3 has no minimum, since a larger p lowers its cost.",
            "Its least cost on the printed Table 2 with p up to 10,000, over that with p up to 1,000.",
            Rule::BETTER,
        );
        let [small, large] = printed::SCALES.map(|scale| self.of_tables(&printed::cost_at(scale)));
        Ok(statement.check(large?.over(&small?)?))
    }

    fn table_3_is_optimal(&self) -> Judged {
        let statement = Statement::new(
            "table3-optimal",
            OURS,
            "Table 3 has the narrowest h that is possible, once the largest p of each pole is scaled to 1.",
            "The sum of the widths of h that the table then has, over the least that a point p allows.",
            Rule::NO_WORSE,
        );
        Ok(statement
            .check(self.of_tables("sum of widths")?.over(&self.of_tables("least sum of widths")?)?))
    }

    /// A question of our own, on each of our inputs.
    fn question<E: Into<Evidence>>(
        &self,
        statement: Statement,
        measure: impl Fn(&Scores) -> Result<E, ReportError>,
        (control, on_control): (&str, E),
    ) -> Judged {
        let claim = statement.finding(measure(&self.declared)?, control, on_control);
        let mut inputs = READINGS.iter().filter(|(example, _)| [MILD, STRONG].contains(example));
        inputs.try_fold(claim, |claim, (example, words)| {
            Ok(claim.also_under(words, measure(&Scores::of(self.results, example)?)?))
        })
    }

    fn holds_fresh_data(&self, id: &str, model: &str, case: &str) -> Judged {
        let sentence =
            format!("The uncertain {model} model holds every sample of a fresh record too.");
        let statement =
            Statement::new(id, OURS, &sentence, "The % of the samples that it holds.", ALL);
        let control =
            ("The fresh outputs are reversed in time.", held(&self.declared, case, REVERSED)?);
        self.question(statement, |scores| held(scores, case, "fresh coverage"), control)
    }

    fn invertible(&self) -> Judged {
        let statement = Statement::new(
            "wiener-invertible",
            OURS,
            "The map p·g that Theorem 1 finds is invertible, as the paper requires.",
            "The % of seeds in which its Jacobian keeps its sign within the data.",
            Rule::RELIABLY,
        );
        let share = |scores: &Scores, case| {
            scores.seeds(case, "invertible").map(|seeds| Evidence::share(&seeds))
        };
        let control = (
            "The sensors read only the magnitude of each deviation.",
            share(&self.declared, wiener::FOLDED)?,
        );
        self.question(statement, |scores| share(scores, WIENER), control)
    }

    fn other_regressors_narrow(&self) -> Judged {
        let statement = Statement::new(
            "extra-narrower-band",
            OURS,
            "Theorem 2 gives a narrower band if it is applied to a Volterra model of the logit of the fractions.",
            "The width with these regressors over that with the paper's. Both have scaled signals and the paper's poles.",
            Rule::BETTER,
        );
        let control = (
            "The model has neither the products nor the logit.",
            width_ratio(&self.declared, [LINEAR_REGRESSORS, SCALED])?,
        );
        self.question(
            statement,
            |scores| width_ratio(scores, [THEOREM_2_VOLTERRA, SCALED]),
            control,
        )
    }

    fn conformal_is_narrower(&self) -> Judged {
        let statement = Statement::new(
            "extra-conformal-narrower",
            OURS,
            "On the same regressors, a conformal band for 95% is narrower than that of Theorem 2.",
            "The width of the conformal band over that of Theorem 2's, both on the Volterra model of the logit.",
            Rule::BETTER,
        );
        let control = (
            "The conformal band is for 99%.",
            width_ratio(&self.declared, [CONFORMAL_99_VOLTERRA, THEOREM_2_VOLTERRA])?,
        );
        self.question(
            statement,
            |scores| width_ratio(scores, [CONFORMAL_VOLTERRA, THEOREM_2_VOLTERRA]),
            control,
        )
    }
}
