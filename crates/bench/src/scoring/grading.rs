//! Scores an answer against the truth.

use blockid_core::data::{Record, Signals};
use blockid_core::model::{Band, Simulation};
use blockid_core::numeric::stats::{mean, observed, rms};
use blockid_core::numeric::{Matrix, stacked};
use blockid_core::score::{coverage, mean_width, nrmse};

use super::cell::Score;
use super::status::Status;
use crate::method::answer::{Answer, Refusal};
use crate::task::{Draw, Sampler, Source};

/// With more outputs than this, only the mean of their errors is kept.
const LISTED_OUTPUTS: usize = 8;

pub struct Grade {
    pub rmse: f64,
    pub measures: Vec<(String, f64)>,
}

impl Score {
    /// The score of an outcome, without names or times.
    pub(crate) fn of(outcome: Result<Grade, Refusal>) -> Self {
        match outcome {
            Ok(Grade { rmse, measures }) => Self {
                rmse: Some(rmse),
                measures: measures
                    .into_iter()
                    .map(|(name, x)| (name, x.is_finite().then_some(x)))
                    .collect(),
                ..Self::blank(Status::Scored, String::new())
            },
            Err(Refusal(status, cause)) => Self::blank(status, cause),
        }
    }
}

pub fn grade(
    answer: &Answer,
    draw: &Draw,
    names: &[String],
    source: &dyn Source,
    sampler: &Sampler,
) -> Result<Grade, Refusal> {
    if answer.ran_away {
        return Err(Refusal::ran_away());
    }
    check(&answer.simulations, draw, names)?;
    // Of one output: the values after the window, of the tests that `keep` accepts, where the truth
    // is known.
    let scored = |part: &dyn Fn(&Record, &Simulation) -> Matrix, i: usize, test: Option<usize>| {
        let pairs = draw
            .tests
            .iter()
            .zip(&answer.simulations)
            .enumerate()
            .filter(|(n, _)| test.is_none_or(|test| test == *n));
        let known = pairs.map(|(_, (truth, simulation))| {
            (part(truth, simulation).columns(i, 1) + truth.outputs().0.columns(i, 1) * 0.0)
                .remove_rows(0, draw.window)
        });
        Signals::from(observed(stacked(&known.collect::<Vec<_>>()).as_slice()))
    };
    let truth = |i, test| scored(&|truth, _| truth.outputs().0.clone(), i, test);
    let predicted = |i, test| scored(&|_, simulation| simulation.outputs.0.clone(), i, test);
    let each = |measure: &dyn Fn(usize) -> f64| (0..names.len()).map(measure).collect::<Vec<f64>>();
    let errors = |test| each(&|i| blockid_core::score::rmse(&truth(i, test), &predicted(i, test)));
    let pooled = |errors: &[f64]| {
        if source.averages_outputs() { mean(&observed(errors)) } else { rms(&observed(errors)) }
    };
    let relative = |test| {
        mean(
            &each(&|i| nrmse(&truth(i, test), &predicted(i, test)))
                .into_iter()
                .filter(|x| x.is_finite())
                .collect::<Vec<_>>(),
        )
    };

    let of_outputs = errors(None);
    let rmse = pooled(&of_outputs);
    let size = |record: &Record| rms(&observed(record.outputs().0.as_slice()));
    if rmse.is_nan()
        || rmse > 1e9 * draw.training.iter().chain(&draw.tests).map(size).fold(1e-100, f64::max)
    {
        return Err(Refusal(
            Status::Diverged,
            format!("its error is {rmse:.1e}, over a billion times the outputs"),
        ));
    }
    let mut measures = vec![("nrmse".to_owned(), relative(None))];
    for test in (0..draw.tests.len()).filter(|_| draw.tests.len() > 1) {
        measures.extend([
            (format!("rmse of test {}", test + 1), pooled(&errors(Some(test)))),
            (format!("nrmse of test {}", test + 1), relative(Some(test))),
        ]);
    }
    let mut per_output = vec![("rmse", of_outputs)];
    if answer.simulations.iter().all(|simulation| simulation.band.is_some()) {
        let edge = |i, high: bool| {
            scored(
                &|_, run| {
                    run.band
                        .as_ref()
                        .map(|band| if high { &band.high } else { &band.low })
                        .unwrap_or(&run.outputs)
                        .0
                        .clone()
                },
                i,
                None,
            )
        };
        let band = |i| Band { low: edge(i, false), high: edge(i, true) };
        per_output.extend([
            ("coverage", each(&|i| coverage(&truth(i, None), &band(i))[0])),
            ("width", each(&|i| mean_width(&band(i))[0])),
        ]);
        measures
            .extend(per_output[1..].iter().map(|(name, values)| (name.to_string(), mean(values))));
    }
    for (measure, values) in
        per_output.iter().filter(|_| (2..=LISTED_OUTPUTS).contains(&names.len()))
    {
        measures.extend(
            names.iter().zip(values).map(|(name, value)| (format!("{measure} of {name}"), *value)),
        );
    }
    if let Some(model) = &answer.model {
        measures.extend(draw.truth.iter().flat_map(|truth| truth.block_errors(model)));
        measures.extend(source.judge(model, sampler));
    }
    measures.retain(|(_, value)| !value.is_nan());
    Ok(Grade { rmse, measures })
}

fn check(simulations: &[Simulation], draw: &Draw, names: &[String]) -> Result<(), Refusal> {
    if simulations.len() != draw.tests.len() {
        return Err(Refusal(
            Status::Failed,
            format!("it gave {} predictions for {} tests", simulations.len(), draw.tests.len()),
        ));
    }
    for ((Simulation { outputs, band }, test), number) in
        simulations.iter().zip(&draw.tests).zip(1..)
    {
        let refuse =
            |status, cause: String| Err(Refusal(status, format!("prediction {number} {cause}")));
        for signals in
            [outputs].into_iter().chain(band.iter().flat_map(|band| [&band.low, &band.high]))
        {
            let (rows, columns) = signals.0.shape();
            let expected = test.outputs().0.shape();
            if (rows, columns) != expected {
                return refuse(
                    Status::Failed,
                    format!(
                        "has {rows} rows of {columns} outputs, but the test has {} of {}",
                        expected.0, expected.1
                    ),
                );
            }
            if let Some((k, i)) =
                Signals(signals.0.clone().remove_rows(0, draw.window)).first_not_finite()
            {
                return refuse(
                    Status::Diverged,
                    format!("is not finite at row {}, in `{}`", draw.window + k + 1, names[i]),
                );
            }
        }
        if band.as_ref().is_some_and(|band| {
            (&band.high.0 - &band.low.0).remove_rows(0, draw.window).min() < 0.0
        }) {
            return refuse(
                Status::Failed,
                "has a band whose lower edge is above its upper one".into(),
            );
        }
    }
    Ok(())
}
