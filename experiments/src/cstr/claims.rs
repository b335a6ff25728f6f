use blockid_methods::WienerUpdate;
use blockid_report::{Claim, Frame, OURS, ReportError, Results, Rule, Seeds};

use super::examples::{self, Example};
use super::readings::{converged_at, error_at, in_words};
use super::tables::GOOD_FIT;
use super::trial::{DISCRETE, PUBLISHED};
use crate::harness::{Scores, closeness};

type Judged = Result<Claim, ReportError>;

/// The results of one example.
pub struct Evidence<'a> {
    pub results: &'a Results,
    pub example: &'a Example,
}

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    let examples = examples::all();
    let [first, second, third] = examples.each_ref().map(|example| Evidence { results, example });
    [
        first.is_accurate("Example 1"),
        first.settles_within("Fig. 2", 5.0),
        first.baseline_is_biased(),
        first.tolerates(
            "low-order",
            "Fig. 3",
            "the predictions are still very good with the reduced order n = 2",
        ),
        second.is_accurate("Example 2"),
        second.settles_within("Fig. 4", 10.0),
        second.baseline_is_poor(),
        second.baseline_is_slow(),
        second.tolerates(
            "no-delay",
            "Fig. 5",
            "the predictions are still satisfactory with the wrong delay d = 0",
        ),
        third.gives_printed_model(),
        third.tolerates("close", "Fig. 6", "a Hammerstein model agrees closely with the reactor"),
        third.linear_is_worse(),
        second.converges(),
        first.horizon_improves_accuracy(),
        second.horizon_improves_accuracy(),
        second.horizon_improves_convergence(),
        second.damping_converges(),
    ]
    .into_iter()
    .collect()
}

impl Evidence<'_> {
    pub fn rows(&self, table: &str, case: &str) -> Result<Frame, ReportError> {
        self.results.table(table)?.only("example", self.example.name)?.only("case", case)
    }

    /// The estimates of a parameter over the runs that converged.
    pub fn estimates(&self, case: &str, parameter: &str) -> Result<Vec<f64>, ReportError> {
        self.rows("estimates", case)?.only("parameter", parameter)?.numbers("value")
    }

    fn seeds(&self, reading: &str, measure: &str) -> Result<Seeds, ReportError> {
        Scores::of(self.results, self.example.name)?.seeds(reading, measure)
    }

    fn claim(
        &self,
        id: &str,
        source: &'static str,
        statement: &str,
        measure: &str,
        rule: Rule,
    ) -> Claim {
        let name = self.example.name;
        let id = format!("{}-{id}", name.to_lowercase().replace(' ', ""));
        Claim::new(&id, source, &format!("In {name}, {statement}."), measure, rule)
    }

    /// One measure under every reading.
    fn under_each(&self, claim: Claim, measure: &str) -> Judged {
        let readings = self.example.readings();
        readings
            .iter()
            .try_fold(claim, |claim, (name, ..)| Ok(claim.under(name, self.seeds(name, measure)?)))
    }

    /// One measure over another, under each reading of eq. (6).
    fn ratio(&self, claim: Claim, [above, below]: [&str; 2]) -> Judged {
        self.example.main_readings().iter().try_fold(claim, |claim, (name, _, update)| {
            Ok(claim.under(
                in_words(*update),
                self.seeds(name, above)?.over(&self.seeds(name, below)?)?,
            ))
        })
    }

    fn is_accurate(&self, source: &'static str) -> Judged {
        let measure = "The distance of the estimated parameters from the true ones, in % of the true ones' norm.";
        let claim = self.claim(
            "accurate",
            source,
            "the estimates are highly accurate",
            measure,
            Rule::at_most(5.0).partly(10.0),
        );
        self.under_each(claim, "parameter error")
    }

    fn gives_printed_model(&self) -> Judged {
        let claim = self.claim(
            "printed-model",
            "Example 3",
            "the method arrives at the printed model",
            "The rms gap between the responses of the printed model and of ours, in % of their deviation. We chose \
             the reactor's constants and its input with the printed model in view.",
            Rule::at_most(5.0).partly(10.0),
        );
        self.under_each(claim, "gap to printed model")
    }

    fn settles_within(&self, source: &'static str, printed: f64) -> Judged {
        let claim = self.claim(
            "iterations",
            source,
            &format!("the estimates converge in {printed} iterations"),
            "The iteration from which every parameter stays within 0.1% of its last value.",
            Rule::at_most(printed),
        );
        self.under_each(claim.printed(printed), "settled")
    }

    fn baseline_is_biased(&self) -> Judged {
        let truth = self.example.curve().unwrap_or_default()[2];
        let errors =
            self.estimates(DISCRETE, "c3")?.into_iter().map(|c| 100.0 * (c / truth - 1.0).abs());
        let claim = self.claim(
            "discrete",
            "Fig. 2",
            "noise makes the discrete method converge to inaccurate estimates",
            "Its error in c₃, in %, over the runs that converge.",
            Rule::at_least(20.0),
        );
        Ok(claim.found(errors.collect::<Vec<_>>()))
    }

    fn baseline_is_poor(&self) -> Judged {
        let measure = "Its error on a fresh input over that of the paper's method.";
        let claim = self.claim(
            "discrete-poor",
            "Fig. 4",
            "the discrete method gives poor estimates",
            measure,
            Rule::at_least(2.0),
        );
        self.ratio(claim, ["discrete error", "error"])
    }

    fn baseline_is_slow(&self) -> Judged {
        let measure =
            "The iteration from which its parameters stay within 0.1%; ∞ if they never settle.";
        let claim = self.claim(
            "discrete-slow",
            "Fig. 4",
            "the discrete method converges slowly",
            measure,
            Rule::at_least(20.0),
        );
        self.example.main_readings().iter().try_fold(claim, |claim, (name, _, update)| {
            Ok(claim.under(in_words(*update), self.seeds(name, "discrete settled")?))
        })
    }

    fn tolerates(&self, id: &str, source: &'static str, statement: &str) -> Judged {
        let measure = if self.example.setup.truth.is_some() { "simplified error" } else { "error" };
        let claim = self.claim(id, source, statement, closeness::MEASURE, closeness::rule());
        self.example.main_readings().iter().try_fold(claim, |claim, (name, _, update)| {
            let error = self.seeds(name, measure)?;
            let least = self.seeds(name, "least error of the wrong structure")?;
            let reading = if self.example.is_wiener() { in_words(*update) } else { "" };
            closeness::in_both_senses(claim, reading, [&error, &least])
        })
    }

    fn linear_is_worse(&self) -> Judged {
        let measure = "Its error on a fresh input over that of the Hammerstein model.";
        let claim = self.claim(
            "linear",
            "Fig. 6",
            "a linear model fits poorly",
            measure,
            Rule::at_least(1.5).partly(1.1),
        );
        self.ratio(claim, ["simplified error", "error"])
    }

    /// Adds the % of the seeds that succeed with this update and multiple of the amplitude.
    fn with_successes(
        &self,
        claim: Claim,
        reading: &str,
        update: WienerUpdate,
        amplitude: f64,
    ) -> Judged {
        let share = self
            .rows("summary", update.name())?
            .only("level", amplitude)?
            .number("succeeded_percent")?;
        Ok(claim.summary_under(reading, share, self.rows("runs", PUBLISHED)?.rows()))
    }

    fn converges(&self) -> Judged {
        let mut claim = Claim::new(
            "converges",
            "Abstract, section 6",
            "The integral transform ensures convergence to a great extent.",
            &format!("The % of seeds in Example 2 that converge to a fit above {GOOD_FIT}."),
            Rule::at_least(80.0).partly(50.0),
        );
        for (name, amplitude) in [("our record", 1.0), ("twice the amplitude", 2.0)] {
            for update in self.example.updates() {
                let reading = format!("{name}, with {}", in_words(*update));
                claim = self.with_successes(claim, &reading, *update, amplitude)?;
            }
        }
        Ok(claim)
    }

    fn damping_converges(&self) -> Judged {
        let claim = Claim::new(
            "extra-converges-damped",
            OURS,
            "Dividing the step of eq. (6) by the slope of the polynomial makes the Wiener iteration converge.",
            &format!(
                "The % of seeds in Example 2 that converge to a fit above {GOOD_FIT}, at twice our amplitude."
            ),
            Rule::at_least(95.0),
        );
        self.with_successes(claim, "", WienerUpdate::Damped, 2.0)
    }

    fn horizon_improves_accuracy(&self) -> Judged {
        let [short, printed, long] = self.example.horizons();
        let (reading, ..) = &self.example.readings()[0];
        let gain = |from, to| {
            self.seeds(reading, &error_at(from))?.over(&self.seeds(reading, &error_at(to))?)
        };
        let claim = self.claim(
            "horizon",
            "Section 6",
            "a large horizon λ greatly improves the accuracy",
            "The error on a fresh input with the shorter horizon, over that with the longer.",
            Rule::at_least(2.0).partly(1.1),
        );
        Ok(claim
            .under(
                &format!("λ must not be too small, so the paper's {printed} should beat {short}"),
                gain(short, printed)?,
            )
            .under(
                &format!("the larger λ the better, so {long} should beat {printed}"),
                gain(printed, long)?,
            ))
    }

    fn horizon_improves_convergence(&self) -> Judged {
        let [short, printed, _] = self.example.horizons();
        let claim = self.claim(
            "horizon-convergence",
            "Section 6",
            "a large horizon λ greatly improves the convergence",
            &format!("The % of seeds that converge with the paper's λ = {printed}, less that with λ = {short}."),
            Rule::at_least(25.0).partly(5.0),
        );
        self.example.main_readings().iter().try_fold(claim, |claim, (name, _, update)| {
            let gains = self
                .seeds(name, &converged_at(printed))?
                .combined(&self.seeds(name, &converged_at(short))?, |a, b| a - b)?;
            Ok(claim.share_under(in_words(*update), gains))
        })
    }
}
