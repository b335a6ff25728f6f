//! The paper's claims, and its printed estimates beside ours.

use blockid_core::common::text::subscript;
use blockid_core::numeric::stats::{median, observed, percentage};
use blockid_methods::WienerUpdate;
use blockid_report::{
    Claim, Evidence, OURS, Printed, ReportError, Results, Rule, Seeds, Statement,
};

use super::examples::{self, Example, HORIZONS};
use super::readings::{DECLARED, DROWNED, FAINT, FASTER, NOISE_FREE, OTHER_REACTOR, Variation};
use super::tables::{has_succeeded, measure};
use super::trial::{DISCRETE, HORIZON, LINEAR, PUBLISHED, SIMPLIFIED};
use crate::harness::{Scores, largest_gap};

type Judged = Result<Claim, ReportError>;
type Measured = Result<Seeds, ReportError>;

const PARAMETER_ERROR: &str = "largest parameter error";
const NRMSE: &str = "Its NRMSE on a fresh input, in %.";
const SETTLED: &str = "The iteration from which every parameter stays within 0.1% of its last value; ∞ if they never settle.";
const WITHOUT_TRANSFORM: &str = "The discrete method, which has no integral transform.";
const WITH_TRANSFORM: &str = "The paper's method, which has the integral transform.";
const LINEAR_MODEL: &str = "The model has no nonlinearity.";
const FASTER_PLANT: &str =
    "The plant and its input are so much faster that the short horizon is already long.";

/// Judges one example.
struct Judge<'a> {
    results: &'a Results,
    example: &'a Example,
}

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    let examples = examples::all();
    let [first, second, third] = examples.each_ref().map(|example| Judge { results, example });
    [
        first.is_accurate(),
        first.settles("Fig. 2"),
        first.baseline_is_biased(),
        first.is_close(
            "low-order",
            "Fig. 3",
            "the predictions are still very good with the reduced order n = 2",
            [SIMPLIFIED, LINEAR],
        ),
        second.is_accurate(),
        second.settles("Fig. 4"),
        second.baseline_is_poor(),
        second.baseline_is_slow(),
        second.is_close(
            "no-delay",
            "Fig. 5",
            "the predictions are still satisfactory with the wrong delay d = 0",
            [SIMPLIFIED, LINEAR],
        ),
        third.gives_printed_model(),
        third.is_close(
            "close",
            "Fig. 6",
            "a Hammerstein model agrees closely with the reactor",
            [PUBLISHED, SIMPLIFIED],
        ),
        third.linear_is_poor(),
        second.converges(&first),
        first.horizon_improves_accuracy(),
        second.horizon_improves_accuracy(),
        second.horizon_improves_convergence(),
        second.damping_converges(),
    ]
    .into_iter()
    .collect()
}

pub fn printed(results: &Results) -> Result<Vec<Printed>, ReportError> {
    let mut numbers = Vec::new();
    for example in examples::all() {
        let estimates =
            results.table("estimates")?.only("example", example.name)?.only("case", PUBLISHED)?;
        for (name, printed) in example.printed {
            let ours = estimates.only("parameter", *name)?.numbers("value")?;
            numbers.push(Printed::new(example.name, &subscript(name), *printed, ours));
        }
        if let Some(printed) = example.printed_iterations {
            let ours = Scores::of(results, example.name)?.values(PUBLISHED, "settled")?;
            numbers.push(Printed::new(example.name, "Iterations", printed, ours));
        }
    }
    Ok(numbers)
}

fn errors(scores: &Scores, case: &str, level: Option<f64>) -> Measured {
    Ok(scores.seeds(case, &measure("fit", level))?.map(|fit| 100.0 - fit))
}

/// 1 for each seed that converged to a close model.
fn successes(scores: &Scores, case: &str, level: Option<f64>) -> Measured {
    let fits = scores.seeds(case, &measure("fit", level))?;
    fits.combined(&scores.seeds(case, &measure("converged", level))?, |fit, converged| {
        f64::from(has_succeeded(converged == 1.0, fit))
    })
}

fn share(outcomes: &Seeds) -> f64 {
    percentage(outcomes.values().into_iter().map(|outcome| outcome == 1.0))
}

impl Judge<'_> {
    fn scores(&self, variation: &Variation) -> Result<Scores, ReportError> {
        Scores::of(self.results, &self.example.under(variation))
    }

    fn statement(
        &self,
        id: &str,
        source: &'static str,
        sentence: &str,
        measure: &str,
        rule: Rule,
    ) -> Statement {
        let name = self.example.name;
        let id = format!("{}-{id}", name.to_lowercase().replace(' ', ""));
        Statement::new(&id, source, &format!("In {name}, {sentence}."), measure, rule)
    }

    /// `measure` gets the scores and a case, which is `case` except on the control.
    fn finding<E: Into<Evidence>>(
        &self,
        statement: Statement,
        case: &str,
        measure: impl Fn(&Scores, &str) -> Result<E, ReportError>,
        (control, changed, control_case): (&str, Variation, &str),
    ) -> Judged {
        let on_control = measure(&self.scores(&changed)?, control_case)?;
        let claim =
            statement.finding(measure(&self.scores(&DECLARED)?, case)?, control, on_control);
        self.example.other_readings().iter().try_fold(claim, |claim, reading| {
            Ok(claim.also_under(reading.name, measure(&self.scores(reading)?, case)?))
        })
    }

    fn is_accurate(&self) -> Judged {
        let statement = self.statement(
            "accurate",
            self.example.name,
            "the estimates are highly accurate",
            "The largest error of any parameter that is not zero, in % of its true value.",
            Rule::CLOSE,
        );
        let printed = self.example.parameter_error(self.example.printed.iter().copied());
        let control = ("The noise is as large as the signal.", DROWNED, PUBLISHED);
        self.finding(
            statement.printed(printed),
            PUBLISHED,
            |scores, case| scores.seeds(case, PARAMETER_ERROR),
            control,
        )
    }

    fn gives_printed_model(&self) -> Judged {
        let statement = self.statement(
            "printed-model",
            "Example 3",
            "the method arrives at the printed coefficients",
            "The largest gap between the median of one of ours and the printed one, in % of that. We chose the \
             reactor's constants and its input with the printed model in view.",
            Rule::MATCHES,
        );
        let gap = |scores: &Scores, case: &str| {
            let pair = |(name, printed): &(&str, f64)| {
                Ok((median(&observed(&scores.values(case, name)?)), *printed))
            };
            let pairs: Vec<_> =
                self.example.printed.iter().map(pair).collect::<Result<_, ReportError>>()?;
            Ok(Evidence::summary(largest_gap(pairs), &scores.seeds(case, "fit")?))
        };
        self.finding(
            statement,
            PUBLISHED,
            gap,
            ("The reactor has E/R = 10,000 K in place of 9,950.", OTHER_REACTOR, PUBLISHED),
        )
    }

    fn printed_iterations(&self) -> f64 {
        self.example.printed_iterations.unwrap_or(f64::NAN)
    }

    fn settles(&self, source: &'static str) -> Judged {
        let printed = self.printed_iterations();
        let sentence = format!("the estimates converge in {printed} iterations");
        let measure = format!("{SETTLED} A model that is not close to the plant has ∞ too.");
        let statement =
            self.statement("iterations", source, &sentence, &measure, Rule::at_most(printed));
        let settled = |scores: &Scores, case: &str| {
            let if_close =
                |settled, error| if Rule::CLOSE.accepts(error) { settled } else { f64::INFINITY };
            scores.seeds(case, "settled")?.combined(&errors(scores, case, None)?, if_close)
        };
        let control = (WITHOUT_TRANSFORM, DECLARED, DISCRETE);
        self.finding(statement.printed(printed), PUBLISHED, settled, control)
    }

    fn baseline_is_biased(&self) -> Judged {
        let statement = self.statement(
            "discrete",
            "Fig. 2",
            "noise makes the estimates of the discrete method inaccurate",
            "The largest error of c₁, c₂ and c₃, in % of its true value.",
            Rule::NOT_CLOSE,
        );
        let control = ("There is no noise.", NOISE_FREE, DISCRETE);
        self.finding(
            statement,
            DISCRETE,
            |scores, case| scores.seeds(case, PARAMETER_ERROR),
            control,
        )
    }

    fn baseline_is_poor(&self) -> Judged {
        let statement = self.statement(
            "discrete-poor",
            "Fig. 4",
            "the discrete method gives a poor model",
            NRMSE,
            Rule::NOT_CLOSE,
        );
        self.finding(
            statement,
            DISCRETE,
            |scores, case| errors(scores, case, None),
            (WITH_TRANSFORM, DECLARED, PUBLISHED),
        )
    }

    fn baseline_is_slow(&self) -> Judged {
        let printed = self.printed_iterations();
        let sentence =
            format!("the discrete method does not converge in those {printed} iterations");
        let statement =
            self.statement("discrete-slow", "Fig. 4", &sentence, SETTLED, Rule::above(printed));
        self.finding(
            statement,
            DISCRETE,
            |scores, case| scores.seeds(case, "settled"),
            (WITH_TRANSFORM, DECLARED, PUBLISHED),
        )
    }

    fn is_close(
        &self,
        id: &str,
        source: &'static str,
        sentence: &str,
        [case, linear]: [&str; 2],
    ) -> Judged {
        let statement =
            self.statement(id, source, sentence, "The NRMSE on a fresh input, in %.", Rule::CLOSE);
        self.finding(
            statement,
            case,
            |scores, case| errors(scores, case, None),
            (LINEAR_MODEL, DECLARED, linear),
        )
    }

    fn linear_is_poor(&self) -> Judged {
        let statement = self.statement(
            "linear",
            "Fig. 6",
            "a linear model fits poorly",
            NRMSE,
            Rule::NOT_CLOSE,
        );
        let control = (
            "The input has a tenth of the amplitude, so the reactor is nearly linear.",
            FAINT,
            SIMPLIFIED,
        );
        self.finding(statement, SIMPLIFIED, |scores, case| errors(scores, case, None), control)
    }

    /// The claim is general, so it must hold for the `other` example too.
    fn converges(&self, other: &Self) -> Judged {
        let statement = Statement::new(
            "converges",
            "Abstract, section 6",
            "The integral transform ensures convergence to a great extent.",
            "The % of seeds that converge to a model that is close to the plant, in the worse of Examples 1 and 2. The \
             paper also claims accurate estimates, which each example judges apart.",
            Rule::RELIABLY,
        );
        let worse = |variation: &Variation, case| {
            let ours = successes(&self.scores(variation)?, case, None)?;
            let theirs = successes(&other.scores(variation)?, case, None)?;
            // A reading that the other example lacks has a share of NaN there, which `min` passes
            // over.
            Ok::<_, ReportError>(Evidence::summary(share(&ours).min(share(&theirs)), &ours))
        };
        let claim = statement.finding(
            worse(&DECLARED, PUBLISHED)?,
            WITHOUT_TRANSFORM,
            worse(&DECLARED, DISCRETE)?,
        );
        let readings = self.example.other_readings();
        readings.iter().try_fold(claim, |claim, reading| {
            Ok(claim.also_under(reading.name, worse(reading, PUBLISHED)?))
        })
    }

    fn damping_converges(&self) -> Judged {
        let statement = Statement::new(
            "extra-converges-damped",
            OURS,
            "Dividing the step of eq. (6) by the slope of the polynomial makes the Wiener iteration converge.",
            "The % of seeds in Example 2 that converge to a close model, at twice our amplitude.",
            Rule::RELIABLY,
        );
        let scores = self.scores(&DECLARED)?;
        let share = |update: WienerUpdate| {
            successes(&scores, update.name(), Some(2.0)).map(|x| Evidence::share(&x))
        };
        Ok(statement.finding(
            share(WienerUpdate::Damped)?,
            "The step is not divided.",
            share(WienerUpdate::Substitution)?,
        ))
    }

    /// `compare` gets the scores, a shorter horizon and a longer one.
    fn by_horizon<E: Into<Evidence>>(
        &self,
        statement: Statement,
        compare: impl Fn(&Scores, [f64; 2]) -> Result<E, ReportError>,
    ) -> Judged {
        let horizons @ [_, printed] = self.example.horizons();
        let longest = HORIZONS[HORIZONS.len() - 1];
        let claim = self.finding(
            statement,
            HORIZON,
            |scores, _| compare(scores, horizons),
            (FASTER_PLANT, FASTER, HORIZON),
        )?;
        let reading = format!("the larger λ the better, so {longest} should beat {printed}");
        Ok(claim.also_under(&reading, compare(&self.scores(&DECLARED)?, [printed, longest])?))
    }

    fn horizon_improves_accuracy(&self) -> Judged {
        let [short, printed] = self.example.horizons();
        let statement = self.statement(
            "horizon",
            "Section 6",
            "a large enough horizon λ improves the accuracy",
            &format!("The NRMSE on a fresh input with the paper's λ = {printed}, over that with λ = {short}."),
            Rule::BETTER,
        );
        self.by_horizon(statement, |scores, [short, long]| {
            errors(scores, HORIZON, Some(long))?.over(&errors(scores, HORIZON, Some(short))?)
        })
    }

    fn horizon_improves_convergence(&self) -> Judged {
        let [short, printed] = self.example.horizons();
        let statement = self.statement(
            "horizon-convergence",
            "Section 6",
            "a large enough horizon λ improves the convergence",
            &format!("The seeds that converge with λ = {short}, over those that do with the paper's λ = {printed}."),
            Rule::BETTER,
        );
        self.by_horizon(statement, |scores, horizons| {
            let [short, long] =
                horizons.map(|horizon| scores.seeds(HORIZON, &measure("converged", Some(horizon))));
            let long = long?;
            Ok(Evidence::summary(share(&short?) / share(&long), &long))
        })
    }
}
