use blockid_report::{Claim, OURS, ReportError, Results, Rule, Seeds};

use super::hammerstein::{
    CONFORMAL_VOLTERRA, ENTRYWISE_SCALED, FACTORED, FACTORED_SCALED, LIMITED, SCALED, THEOREM_2,
    THEOREM_2_VOLTERRA,
};
use super::settings::{INPUTS, OUTPUTS};
use super::wiener::{TABLE_1, THEOREM_1, WIDTH_ON_P};
use super::{nominal, printed};
use crate::harness::Scores;

type Judged = Result<Claim, ReportError>;
type Values = Result<Vec<f64>, ReportError>;

struct Evidence {
    /// The scores for each of [`INPUTS`].
    inputs: [Scores; 2],
    tables: Scores,
}

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    let [mild, strong] = INPUTS.map(|(input, _)| Scores::of(results, input));
    let evidence =
        Evidence { inputs: [mild?, strong?], tables: Scores::of(results, printed::EXAMPLE)? };
    [
        evidence.wiener_fits_better(),
        evidence.encloses(
            "theorem1-encloses",
            "Theorem 1, Figs. 7 and 8",
            THEOREM_1[0],
            "training",
        ),
        evidence.both_blocks_have_width(),
        evidence.encloses("theorem2-encloses", "Theorem 2, Fig. 9", THEOREM_2, "training"),
        evidence.few_widths(),
        evidence.table_3_follows(),
        evidence.factored_contains(),
        evidence.factoring_widens(),
        evidence.leaves_limits(),
        evidence.limits_cure(),
        evidence.limits_widen(),
        evidence.wiener_band_is_better(),
        evidence.encloses("extra-theorem1-fresh", OURS, THEOREM_1[0], "fresh"),
        evidence.encloses("extra-theorem2-fresh", OURS, THEOREM_2, "fresh"),
        evidence.table_3_is_optimal(),
        evidence.misses_everything(),
        evidence.invertible(),
        evidence.other_regressors_narrow(),
        evidence.conformal_is_narrower(),
    ]
    .into_iter()
    .collect()
}

/// For each seed, the mean over the two outputs; or the measure itself, if it is of the pair.
pub fn of_both(scores: &Scores, case: &str, measure: &str) -> Result<Seeds, ReportError> {
    let means = Seeds::folded(
        OUTPUTS.map(|output| scores.seeds(case, &format!("{measure} {output}"))),
        f64::midpoint,
    )?;
    if means.values().is_empty() { scores.seeds(case, measure) } else { Ok(means) }
}

fn width_ratio(scores: &Scores, [above, below]: [&str; 2]) -> Values {
    Ok(of_both(scores, above, "width")?.over(&of_both(scores, below, "width")?)?.into())
}

impl Evidence {
    /// The claim on each input.
    fn on_inputs(&self, claim: Claim, values: impl Fn(&Scores) -> Values) -> Judged {
        self.under_each(claim, &[("", "")], |scores, _| values(scores))
    }

    /// The % of the seeds on each input that say yes.
    fn share_on_inputs(&self, claim: Claim, outcomes: impl Fn(&Scores) -> Values) -> Judged {
        self.inputs.iter().zip(INPUTS).try_fold(claim, |claim, (scores, (_, input))| {
            Ok(claim.share_under(input, outcomes(scores)?))
        })
    }

    /// The claim on each input under each reading, which is a case and its words.
    fn under_each(
        &self,
        mut claim: Claim,
        readings: &[(&str, &str)],
        values: impl Fn(&Scores, &str) -> Values,
    ) -> Judged {
        for (scores, (_, input)) in self.inputs.iter().zip(INPUTS) {
            for (case, words) in readings {
                let name =
                    if words.is_empty() { input.into() } else { format!("{input}, with {words}") };
                claim = claim.under(&name, values(scores, case)?);
            }
        }
        Ok(claim)
    }

    fn wiener_fits_better(&self) -> Judged {
        let claim = Claim::new(
            "wiener-beats-linear",
            "Figs. 5 and 6",
            "The nominal Wiener model predicts better than the Laguerre model alone.",
            "Its fit on a fresh input less that of the Laguerre model, in points of %.",
            Rule::at_least(5.0).partly(0.5),
        );
        self.under_each(claim, &nominal::READINGS, |scores, case| {
            Ok(of_both(scores, case, "wiener fit")?
                .combined(&of_both(scores, case, "linear fit")?, |a, b| a - b)?
                .into())
        })
    }

    fn encloses(&self, id: &str, source: &'static str, case: &str, record: &str) -> Judged {
        let model = if case == THEOREM_2 { "Hammerstein" } else { "Wiener" };
        let data = if record == "fresh" {
            "a fresh record too"
        } else {
            "the data that it was identified from"
        };
        let claim = Claim::new(
            id,
            source,
            &format!("The uncertain {model} model describes every sample of {data}."),
            "The % of the samples that it holds.",
            Rule::at_least(100.0).for_every_seed(),
        );
        self.on_inputs(claim, |scores| {
            Ok(of_both(scores, case, &format!("{record} coverage"))?.into())
        })
    }

    fn both_blocks_have_width(&self) -> Judged {
        let claim = Claim::new(
            "table1-shared-width",
            "Table 1",
            "With α = 0.6, both the linear block h and the nonlinear block p get a substantial part of the uncertainty.",
            "The % of the sum of all the widths that belongs to p. The bounds in Table 1 give 45.",
            Rule::between(10.0, 90.0),
        );
        self.under_each(claim, &TABLE_1, |scores, case| scores.values(case, WIDTH_ON_P))
    }

    fn few_widths(&self) -> Judged {
        let claim = Claim::new(
            "table2-few-widths",
            "Table 2",
            "For each output only one entry of Θ has any width, which is that of V² through the slower pole.",
            "The % of seeds with this pattern.",
            Rule::at_least(75.0).partly(25.0),
        );
        self.share_on_inputs(claim, |scores| scores.values(THEOREM_2, "width only on V2"))
    }

    fn table_3_follows(&self) -> Judged {
        let claim = Claim::new(
            "table3-follows",
            "Tables 2 and 3",
            "The bounds of h in Table 3 follow from Table 2.",
            "The largest gap between them and those that we derive from Table 2 with the printed p.",
            Rule::at_most(1e-4),
        );
        Ok(claim.found(self.tables.seeds(printed::CASE, "largest gap")?))
    }

    fn table_3_is_optimal(&self) -> Judged {
        let claim = Claim::new(
            "table3-optimal",
            OURS,
            "Table 3 has the narrowest h that is possible, once the largest p of each pole is scaled to 1.",
            "The least sum of the widths of h, over the sum that the table then has.",
            Rule::at_least(0.99),
        );
        let [least, theirs] = ["least sum of widths", "sum of widths"]
            .map(|measure| self.tables.seeds(printed::CASE, measure));
        Ok(claim.found(least?.over(&theirs?)?))
    }

    fn factored_contains(&self) -> Judged {
        let claim = Claim::new(
            "factored-contains",
            "Eq. (22), Theorem 3",
            "The products of the bounds on h and p contain Θ, so their band holds all the data.",
            "The % of the training samples that it holds.",
            Rule::at_least(100.0).for_every_seed(),
        );
        let readings = [
            (FACTORED, "one h for all its products, as in eq. (23)"),
            (FACTORED_SCALED, "one h for all its products, in scaled deviations"),
            (ENTRYWISE_SCALED, "each product bounded by itself, as in eqs. (33) and (34)"),
        ];
        self.under_each(claim, &readings, |scores, case| {
            Ok(of_both(scores, case, "training coverage")?.into())
        })
    }

    fn factoring_widens(&self) -> Judged {
        let claim = Claim::new(
            "factoring-widens",
            "Section 3.2, Fig. 10",
            "Slight widths of Θ cause substantial widths of h.",
            "The width of the band of Theorem 3 over that of Theorem 2.",
            Rule::at_least(2.0),
        );
        self.under_each(
            claim,
            &[(FACTORED, "absolute units"), (FACTORED_SCALED, "scaled deviations")],
            |scores, case| {
                width_ratio(scores, [case, if case == FACTORED { THEOREM_2 } else { SCALED }])
            },
        )
    }

    fn misses_everything(&self) -> Judged {
        let claim = Claim::new(
            "extra-factored-absolute",
            OURS,
            "In absolute units, the band of Theorem 3 always holds at least some of the training data.",
            "The % of seeds in which it misses every training sample of the distillate.",
            Rule::at_most(0.0),
        );
        self.share_on_inputs(claim, |scores| {
            Ok(scores
                .values(FACTORED, "training coverage xD")?
                .iter()
                .map(|held| f64::from(*held == 0.0))
                .collect())
        })
    }

    fn leaves_limits(&self) -> Judged {
        let claim = Claim::new(
            "band-leaves-limits",
            "Fig. 9",
            "The bounds of the Hammerstein model extend outside [0, 1].",
            "The % of the training samples at which they do.",
            Rule::at_least(1.0),
        );
        self.on_inputs(claim, |scores| scores.values(THEOREM_2, "training outside limits"))
    }

    /// Only the strong input makes the constraints bind, so the mild one would say nothing.
    fn limits_cure(&self) -> Judged {
        let claim = Claim::new(
            "limits-cure",
            "Eqs. (35) and (36), Fig. 11",
            "The physical constraints keep the bounds within [0, 1].",
            "The % of the training samples at which they are outside, on the strong input.",
            Rule::at_most(0.0).for_every_seed(),
        );
        Ok(claim.found(self.inputs[1].seeds(LIMITED, "training outside limits")?))
    }

    fn limits_widen(&self) -> Judged {
        let claim = Claim::new(
            "limits-widen",
            "Section 3.2, Fig. 12",
            "The physical constraints make the uncertainty bounds increase.",
            "The sum of the widths of Θ with them, over that without.",
            Rule::at_least(1.1),
        );
        self.on_inputs(claim, |scores| {
            Ok(scores.ratio([LIMITED, THEOREM_2], "sum of widths")?.into())
        })
    }

    fn invertible(&self) -> Judged {
        let claim = Claim::new(
            "wiener-invertible",
            OURS,
            "The map p·g that Theorem 1 finds is invertible, as the paper assumes of the process.",
            "The % of seeds in which its Jacobian keeps its sign within the data.",
            Rule::at_least(100.0).partly(50.0),
        );
        self.share_on_inputs(claim, |scores| scores.values(THEOREM_1[0], "invertible"))
    }

    fn wiener_band_is_better(&self) -> Judged {
        let claim = Claim::new(
            "wiener-band-better",
            "End of section 3",
            "The robust Wiener model is a better description than the robust Hammerstein model.",
            "The width of the Hammerstein model's band over that of the Wiener model's.",
            Rule::at_least(1.1),
        );
        let readings = [
            (FACTORED, "the bounds on h and p of Theorem 3"),
            (THEOREM_2, "the bounds on Θ of Theorem 2"),
        ];
        let claim = self.under_each(claim, &readings, |scores, case| {
            width_ratio(scores, [case, THEOREM_1[0]])
        })?;
        let same_filters =
            [(THEOREM_2, "the bounds on Θ, and both poles on each flow in both models")];
        self.under_each(claim, &same_filters, |scores, case| {
            width_ratio(scores, [case, THEOREM_1[1]])
        })
    }

    fn other_regressors_narrow(&self) -> Judged {
        let claim = Claim::new(
            "extra-narrower-band",
            OURS,
            "Theorem 2 gives a much narrower band if it is applied to a Volterra model of the logit of the fractions.",
            "The width with the paper's regressors over that with these. Both have scaled signals and the paper's poles.",
            Rule::at_least(1.5),
        );
        self.on_inputs(claim, |scores| width_ratio(scores, [SCALED, THEOREM_2_VOLTERRA]))
    }

    fn conformal_is_narrower(&self) -> Judged {
        let claim = Claim::new(
            "extra-conformal-narrower",
            OURS,
            "On the same regressors, a conformal band for 95% is narrower than that of Theorem 2.",
            "The width of Theorem 2's band over that of the conformal one, both on the Volterra model of the logit.",
            Rule::at_least(1.1),
        );
        self.on_inputs(claim, |scores| {
            width_ratio(scores, [THEOREM_2_VOLTERRA, CONFORMAL_VOLTERRA])
        })
    }
}
