use super::examples::{self, Example};
use super::tables::GOOD_FIT;
use super::trial::{DISCRETE, HORIZON, PUBLISHED, SIMPLIFIED};
use crate::estimate::WienerUpdate;
use crate::numeric::stats::{extent, percentage};
use crate::report::{Claim, Frame, ReportError, Results, Spread, Verdict};

type Judged = Result<Claim, ReportError>;

/// The results of one example.
pub struct Evidence<'a> {
    pub results: &'a Results,
    pub example: &'a Example,
}

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    let examples = examples::all();
    let [first, second, third] = examples.each_ref().map(|example| Evidence { results, example });
    let mut claims = Vec::new();
    for evidence in [&first, &second, &third] {
        for (parameter, printed) in evidence.example.printed {
            claims.push(evidence.estimate(parameter, *printed)?);
        }
    }
    claims.extend([
        first.settles_within(5.0)?,
        second.settles_within(10.0)?,
        second.converges(
            WienerUpdate::Substitution,
            "converges",
            "The transform ensures convergence to a great extent.",
        )?,
        second.converges(
            WienerUpdate::Damped,
            "extra-converges-damped",
            "The damped Wiener update converges where the paper's does not.",
        )?,
        first.baseline_is_biased()?,
        second.baseline_is_slow_and_poor()?,
        first.predicts(SIMPLIFIED, "low-order", "is still predicted very well with n = 2")?,
        second.predicts(SIMPLIFIED, "no-delay", "is still predicted satisfactorily with d = 0")?,
        first.longer_horizon_helps()?,
        second.longer_horizon_helps()?,
        third.predicts(
            PUBLISHED,
            "close",
            "(the reactor) is predicted closely by a Hammerstein model",
        )?,
        third.linear_is_worse()?,
    ]);
    Ok(claims)
}

impl Evidence<'_> {
    pub fn rows(&self, table: &str, case: &str) -> Result<Frame, ReportError> {
        self.results.table(table)?.only("example", self.example.name)?.only("case", case)
    }

    /// Over the runs that converged.
    pub fn estimates(&self, case: &str, parameter: &str) -> Result<Vec<f64>, ReportError> {
        self.rows("estimates", case)?.only("parameter", parameter)?.numbers("value")
    }

    fn claim(
        &self,
        id: &str,
        claim: &str,
        ours: impl Into<Spread>,
        verdict: Verdict,
        note: &str,
    ) -> Claim {
        let name = self.example.name;
        Claim::new(
            &format!("{}-{id}", name.to_lowercase().replace(' ', "")),
            &format!("{name}{claim}."),
            ours,
            verdict,
            note,
        )
    }

    fn estimate(&self, parameter: &str, printed: f64) -> Judged {
        let ours = Spread::of(&self.estimates(PUBLISHED, parameter)?);
        let verdict = if ours.low.is_nan() {
            Verdict::NotCheckable
        } else {
            Verdict::holds(ours.contains(printed))
        };
        let note = "Reproduced if within our range over the converged runs.";
        Ok(self
            .claim(parameter, &format!(": the estimate of {parameter}"), ours, verdict, note)
            .printed(printed))
    }

    fn settles_within(&self, printed: f64) -> Judged {
        let settled = self.rows("runs", PUBLISHED)?.spread("settled")?;
        let claim = self.claim(
            "iterations",
            &format!(" converges within {printed} iterations"),
            settled,
            Verdict::holds(settled.median <= printed),
            "The iteration from which every parameter stays within 1e-3. Reproduced if the median is no later.",
        );
        Ok(claim.printed(printed))
    }

    fn converges(&self, update: WienerUpdate, id: &str, claim: &str) -> Judged {
        let succeeded = |gain: f64| -> Result<f64, ReportError> {
            Ok(self
                .rows("summary", update.name())?
                .only("level", gain)?
                .numbers("succeeded_percent")?[0])
        };
        let (usual, harder) = (succeeded(1.0)?, succeeded(2.0)?);
        let note = format!(
            "% of seeds that converge to a fit above {GOOD_FIT}, on Example 2 at twice our amplitude. Reproduced from 95; \
             partly if that holds only at our amplitude."
        );
        Ok(Claim::new(
            id,
            claim,
            harder,
            Verdict::graded(usual.min(harder) >= 95.0, usual >= 95.0),
            &note,
        ))
    }

    fn baseline_is_biased(&self) -> Judged {
        let truth = self.example.curve().unwrap_or_default()[2];
        let errors: Vec<f64> = self
            .estimates(DISCRETE, "c3")?
            .iter()
            .map(|c| 100.0 * (c / truth - 1.0).abs())
            .collect();
        let converged = self.rows("summary", DISCRETE)?.numbers("converged_percent")?[0];
        let error = Spread::of(&errors);
        Ok(self.claim(
            "discrete",
            ": with noise, the discrete fit converges to wrong values",
            error,
            Verdict::holds(converged > 50.0 && error.median > 20.0),
            "Its error in c3, in %. Reproduced above 20, if most seeds converge.",
        ))
    }

    fn baseline_is_slow_and_poor(&self) -> Judged {
        let runs = self.rows("runs", DISCRETE)?;
        let (fit, slow) = (
            runs.spread("fit")?,
            percentage(runs.numbers("settled")?.iter().map(|i| *i > 20.0)) > 50.0,
        );
        Ok(self.claim(
            "discrete",
            ": the discrete fit is slow and poor",
            fit,
            Verdict::graded(slow && fit.median < 70.0, slow || fit.median < 70.0),
            "Its fit in % on a fresh input. Reproduced below 70, if most seeds take over 20 iterations.",
        ))
    }

    fn predicts(&self, case: &str, id: &str, claim: &str) -> Judged {
        let fit = self.rows("runs", case)?.spread("fit")?;
        let verdict = Verdict::graded(fit.median >= GOOD_FIT, fit.median >= 60.0);
        let note =
            format!("Fit in % on a fresh input. Reproduced from {GOOD_FIT}; partly from 60.");
        Ok(self.claim(id, &format!(" {claim}"), fit, verdict, &note))
    }

    fn longer_horizon_helps(&self) -> Judged {
        let sweep = self.rows("summary", HORIZON)?;
        let (horizons, fits) = (sweep.numbers("level")?, sweep.numbers("fit")?);
        let best = fits.iter().position(|fit| *fit == extent(&fits).1).unwrap_or(0);
        Ok(self.claim(
            "horizon",
            ": a longer horizon improves the estimate",
            horizons[best],
            Verdict::graded(best + 1 == fits.len(), best > 0),
            "The horizon with the best median fit, from 2.5 to 30. Reproduced if the longest; partly if not the shortest.",
        ))
    }

    fn linear_is_worse(&self) -> Judged {
        let errors = |case| -> Result<Vec<f64>, ReportError> {
            Ok(self.rows("runs", case)?.numbers("fit")?.iter().map(|fit| 100.0 - fit).collect())
        };
        let ratio = Spread::of_ratios(&errors(SIMPLIFIED)?, &errors(PUBLISHED)?);
        Ok(self.claim(
            "linear",
            ": a linear model fits poorly beside it",
            ratio,
            Verdict::graded(ratio.median > 1.5, ratio.median > 1.0),
            "The linear model's error over the Hammerstein model's. Reproduced above 1.5; partly above 1.",
        ))
    }
}
