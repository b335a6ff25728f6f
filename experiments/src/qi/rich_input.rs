//! What the paper's theory says of an input under which the inverse in eq. (25) exists. Its own
//! sine is no such input, so these records are random steps.

use blockid_core::data::{Record, Signals, Start, Stream};
use blockid_core::estimator::Estimator;
use blockid_core::numeric::stats::rms;
use blockid_core::score::rmse;
use blockid_methods::ChannelSplit::{Sequential, Simultaneous, Weighted};
use blockid_methods::Multichannel;
use blockid_methods::multichannel::KarhunenLoeve;

use super::readings::{Reading, SAFE_CUTOFF};
use super::settings::Paper;
use super::trial::{self, FEW_SEEDS, Trial, note_errors};
use crate::error::{ExperimentError, shared};
use crate::harness::{Context, Findings, SET_UP};

pub const CONVERGENCE: &str = "theorem 2";
/// Its control, in which the sensors drift by so much of the temperature's rms at each sample.
pub const DRIFTING: &str = "theorem 2 with drift";
const DRIFT: f64 = 0.01;
/// With the constant basis function: one channel by our weighted decomposition, and plain least
/// squares.
pub const ONE_CHANNEL: &str = "one weighted channel with constant";
pub const ALL_CHANNELS: &str = "all channels with constant";
pub const FRESH_RMSE: &str = "fresh rmse";
/// The lengths of the records, as multiples of the shortest record.
pub const LENGTHS: [usize; 4] = [1, 2, 4, 8];

pub fn gap_with(multiple: usize) -> String {
    format!("gap percent with {multiple} times the samples")
}

impl Paper {
    /// The example of the scores under this reading.
    pub fn with_random_steps(&self, reading: &Reading) -> String {
        let is_declared = reading.name == self.declared().name;
        if is_declared { "random steps".into() } else { format!("random steps, {}", reading.name) }
    }

    /// The shortest record has a few samples for each parameter of a mode.
    pub fn shortest_steps(&self) -> usize {
        (3 * self.study.degree * self.study.terms * self.actuators()).next_multiple_of(500)
    }
}

struct Steps<'a> {
    paper: &'a Paper,
    example: String,
    method: Multichannel,
    fresh: Record,
}

/// The temperatures at the sensors, and their measurement.
struct Draw {
    truth: Record,
    measured: Record,
}

fn draw(
    paper: &Paper,
    reading: &Reading,
    samples: usize,
    stream: &mut Stream,
) -> Result<Draw, ExperimentError> {
    let task = paper.case.constants.task();
    let inputs = paper.random_steps(samples, task.hold, stream);
    let truth = paper.response(reading, &inputs, (paper.study.sensors, task.dt), Some(stream))?;
    Ok(Draw { measured: paper.sensor_noise(reading).add_to_outputs(&truth, stream)?, truth })
}

pub fn run(
    paper: &Paper,
    reading: &Reading,
    context: &Context,
) -> Result<Findings, ExperimentError> {
    let study = &paper.study;
    let example = paper.with_random_steps(reading);
    let shortest = paper.shortest_steps();
    let mut findings = Findings::default();
    let fresh = findings.attempt([&example, SET_UP], 0, |_| {
        Ok(draw(paper, reading, shortest, &mut context.seed.stream("rich test", 0))?.truth)
    });
    let Some(fresh) = fresh else { return Ok(findings) };
    let method = paper.method(SAFE_CUTOFF).modes(Some(study.modes)).rate(Some(study.rate));
    let steps = Steps { paper, example, method, fresh };

    let is_declared = reading.name == paper.declared().name;
    let converging: &[&str] = match (is_declared, reading.is_linear) {
        (true, _) => &[CONVERGENCE, DRIFTING],
        (_, true) => &[],
        _ => &[CONVERGENCE],
    };
    // Each seed has its own record, and is compared with the next.
    let seeds = study.replicates.min(FEW_SEEDS);
    let runs = context.each("random steps", seeds + converging.len().min(1), |replicate| {
        let mut findings = Findings::default();
        let stream = &mut context.seed.stream("rich input", replicate);
        let samples = shortest * LENGTHS[LENGTHS.len() - 1];
        let draw = findings.attempt([&steps.example, SET_UP], replicate, |_| {
            draw(paper, reading, samples, stream)
        });
        if let Some(draw) = draw.as_ref().filter(|_| replicate < seeds) {
            steps.compare_channels(draw, replicate, &mut findings);
        }
        let predictions = draw.map(|Draw { measured, .. }| {
            let of_case = |case: &&str| match *case {
                DRIFTING => steps.as_it_grows(&drifting(&measured, stream)?),
                _ => steps.as_it_grows(&measured),
            };
            converging.iter().map(of_case).collect::<Vec<_>>()
        });
        Ok((findings, predictions))
    })?;

    let size = rms(steps.fresh.outputs().0.as_slice());
    for (replicate, pair) in runs.windows(2).enumerate() {
        let (Some(first), Some(second)) = (&pair[0].1, &pair[1].1) else { continue };
        for (case, (first, second)) in converging.iter().zip(first.iter().zip(second)) {
            findings.attempt([&steps.example, case], replicate, |sheet| {
                for (multiple, (a, b)) in
                    LENGTHS.into_iter().zip(shared(first)?.iter().zip(shared(second)?))
                {
                    sheet.note(&gap_with(multiple), 100.0 * rmse(a, b) / size);
                }
                Ok(())
            });
        }
    }
    Ok(runs.into_iter().map(|(findings, _)| findings).chain([findings]).collect())
}

/// The record with a random walk on all its sensors. The past of that is never forgotten, which
/// breaks Assumption 1.
fn drifting(record: &Record, stream: &mut Stream) -> Result<Record, ExperimentError> {
    let outputs = record.outputs();
    let step = DRIFT * rms(outputs.0.as_slice());
    let walk = (0..record.samples()).scan(0.0, |drift, _| {
        *drift += step * stream.gaussian();
        Some(*drift)
    });
    let walk: Vec<f64> = walk.collect();
    let drifted = |k: usize, j: usize| outputs.channel(j)[k] + walk[k];
    Ok(record.with_outputs(Signals::from_fn(record.samples(), outputs.channels(), drifted))?)
}

impl Steps<'_> {
    fn predict(&self, method: &Multichannel, record: &Record) -> Result<Signals, ExperimentError> {
        let model = method.fit(std::slice::from_ref(record), Default::default())?.model;
        Ok(model.simulate(self.fresh.inputs(), Start::Rest)?.outputs)
    }

    /// The prediction from each of [`LENGTHS`].
    fn as_it_grows(&self, record: &Record) -> Result<Vec<Signals>, ExperimentError> {
        let part = |multiple: &usize| record.part(0..self.paper.shortest_steps() * multiple);
        LENGTHS.iter().map(|multiple| self.predict(&self.method, &part(multiple))).collect()
    }

    fn compare_channels(
        &self,
        Draw { truth, measured }: &Draw,
        replicate: usize,
        findings: &mut Findings,
    ) {
        let study = &self.paper.study;
        let design = trial::design(&self.method, measured, study.rate);
        for split in [Simultaneous, Sequential, Weighted] {
            findings.attempt([&self.example, split.name()], replicate, |sheet| {
                let modes = KarhunenLoeve::new(&measured.outputs().0, Some(study.modes))?;
                note_errors(
                    sheet,
                    &Trial::series(truth, shared(&design)?, &modes, split, study.degree)?,
                );
                sheet.note("rank", shared(&design)?.rank() as f64);
                Ok(())
            });
        }
        let with_constant = self.method.clone().constant(true);
        let compared = [
            (ONE_CHANNEL, with_constant.clone().channels(Some(1)).split(Weighted)),
            (ALL_CHANNELS, with_constant),
            ("one linear channel", self.method.clone().degree(1)),
        ];
        for (case, method) in compared {
            findings.attempt([&self.example, case], replicate, |sheet| {
                sheet.note(
                    FRESH_RMSE,
                    rmse(self.fresh.outputs(), &self.predict(&method, measured)?),
                );
                Ok(())
            });
        }
    }
}
