//! Excursions that are the plant's own doing. A fault knows nothing of the inputs, so an excursion
//! is kept if the inputs announce it, though the linear pilot cannot follow.

use std::ops::Range;

use blockid_core::data::Record;
use blockid_core::data::gaps::stretches;
use blockid_core::estimator::Fault;
use blockid_core::numeric::Columns;
use blockid_core::numeric::stats::extent;

use super::mask::Faults;
use super::pilot::Pilot;

/// An excursion whose ends both meet a step of an input is announced, if chance does that more
/// rarely than this.
const CHANCE: f64 = 0.02;
/// A plant may react so many samples before or after the pilot's dead time.
const DOUBT: usize = 1;
/// A linear pilot may see no delay at all in a very nonlinear plant, so those up to this are always
/// tried.
const SHORT_DELAY: usize = 5;
/// If so many excursions are announced, and most of them, then so are all that are at most so many
/// times as high.
const HABIT: (usize, f64) = (3, 1.5);

/// So many samples with the nearest causes must have an excursion's value, to within this share of
/// its height.
const NEAREST: usize = 4;
const ALIKE: f64 = 0.25;

/// Its record and its samples.
type Excursion = (usize, Range<usize>);

/// Something that an output may be a sharp function of, at each sample of each record.
type Cause = Vec<Vec<f64>>;

/// The pilot's response, and each input as it was when it would act.
fn causes(output: usize, records: &[Record], pilot: &Pilot) -> Vec<Cause> {
    let mut lags: Vec<usize> =
        (pilot.delay.saturating_sub(DOUBT)..=pilot.delay + DOUBT).chain(0..=SHORT_DELAY).collect();
    lags.sort_unstable();
    lags.dedup();
    let delayed = |(j, lag): (usize, usize)| {
        let of = |record: &Record| {
            (0..record.samples())
                .map(|k| record.inputs().channel(j)[k.saturating_sub(lag)])
                .collect()
        };
        records.iter().map(of).collect()
    };
    let inputs =
        (0..records[0].inputs().channels()).flat_map(|j| lags.iter().map(move |lag| (j, *lag)));
    inputs
        .map(delayed)
        .chain([pilot.responses.iter().map(|all| all.col(output).to_vec()).collect()])
        .collect()
}

/// A sample with a known output.
#[derive(Clone, Copy)]
struct Sample {
    cause: f64,
    output: f64,
    /// The excursion that it is in.
    owner: Option<usize>,
    /// Whether it is just before or after a long one, and so may be the plant on its way there or
    /// back.
    is_in_transit: bool,
}

/// The samples with a cause up to this one's, the nearest first; and those from it on.
fn sides(
    own: Sample,
    sorted: &[Sample],
) -> (impl Iterator<Item = &Sample>, impl Iterator<Item = &Sample>) {
    let from = sorted.partition_point(|other| other.cause < own.cause);
    let to = sorted.partition_point(|other| other.cause <= own.cause);
    (sorted[..to].iter().rev(), sorted[from..].iter())
}

/// Whether no sound sample has had so extreme a cause.
fn is_unprecedented(own: Sample, sorted: &[Sample]) -> bool {
    let is_unsound =
        |other: &Sample| other.owner.is_some() || (own.is_in_transit && other.is_in_transit);
    let (mut below, mut above) = sides(own, sorted);
    below.all(is_unsound) || above.all(is_unsound)
}

/// Whether the samples with the nearest causes have its output too, for an excursion of this
/// height.
fn is_usual(own: Sample, height: f64, sorted: &[Sample]) -> bool {
    let agrees = |side: &mut dyn Iterator<Item = &Sample>| {
        let nearest = side.filter(|other| other.owner != own.owner).take(NEAREST);
        nearest.filter(|other| (other.output - own.output).abs() < ALIKE * height).count()
            == NEAREST
    };
    let (mut below, mut above) = sides(own, sorted);
    agrees(&mut below) || agrees(&mut above)
}

/// The excursions of an output that one cause announces.
fn announced(cause: &Cause, outputs: &[&[f64]], excursions: &[Excursion]) -> Vec<bool> {
    let mut owners: Vec<Vec<Option<usize>>> =
        cause.iter().map(|values| vec![None; values.len()]).collect();
    excursions
        .iter()
        .enumerate()
        .for_each(|(n, (r, samples))| owners[*r][samples.clone()].fill(Some(n)));
    // A spike is short, and a drop-out repeats one value.
    let mut in_transit: Vec<Vec<bool>> =
        cause.iter().map(|values| vec![false; values.len()]).collect();
    for (r, samples) in excursions.iter().filter(|(r, samples)| {
        samples.len() > 2 && outputs[*r][samples.start] != outputs[*r][samples.start + 1]
    }) {
        let reach = samples.len().max(SHORT_DELAY);
        in_transit[*r]
            [samples.start.saturating_sub(reach)..cause[*r].len().min(samples.end + reach)]
            .fill(true);
    }
    let sample = |(r, k): (usize, usize)| Sample {
        cause: cause[r][k],
        output: outputs[r][k],
        owner: owners[r][k],
        is_in_transit: in_transit[r][k],
    };
    let all =
        cause.iter().enumerate().flat_map(|(r, values)| (0..values.len()).map(move |k| (r, k)));
    let mut sorted: Vec<Sample> =
        all.clone().map(sample).filter(|sample| !sample.output.is_nan()).collect();
    sorted.sort_by(|a, b| a.cause.total_cmp(&b.cause));
    let steps = |r: usize, k: usize| k > 0 && k < cause[r].len() && cause[r][k] != cause[r][k - 1];
    let share = all.clone().filter(|(r, k)| steps(*r, *k)).count() as f64 / all.count() as f64;
    let height = |(r, samples): &Excursion| {
        let beside = outputs[*r][..samples.start]
            .iter()
            .rev()
            .chain(&outputs[*r][samples.end..])
            .find(|y| !y.is_nan());
        beside.map_or(0.0, |y| (outputs[*r][samples.start] - y).abs())
    };
    let begins_at_a_step = |(r, samples): &Excursion| steps(*r, samples.start);
    let at_steps = excursions.iter().filter(|one| begins_at_a_step(one)).count();
    let follow_steps = 2 * at_steps > excursions.len()
        && share < 0.5
        && share.powi(at_steps as i32) < CHANCE * CHANCE;
    let mostly = |(r, samples): &Excursion, test: &dyn Fn(Sample) -> bool| {
        2 * samples.clone().filter(|k| test(sample((*r, *k)))).count() > samples.len()
    };
    let judged = |one @ (r, samples): &Excursion| {
        let is_framed = begins_at_a_step(one)
            && (follow_steps || (share * share < CHANCE && steps(*r, samples.end)));
        is_framed || mostly(one, &|own| is_unprecedented(own, &sorted))
    };
    let judged: Vec<bool> = excursions.iter().map(judged).collect();
    // One spike may land on a usual value by chance, so that counts only towards a habit.
    let is_explained = |(one, is_announced): &(&Excursion, &bool)| {
        **is_announced || mostly(one, &|own| is_usual(own, height(one), &sorted))
    };
    let heights: Vec<f64> =
        excursions.iter().zip(&judged).filter(is_explained).map(|(one, _)| height(one)).collect();
    let is_a_habit = heights.len() >= HABIT.0 && 2 * heights.len() > excursions.len();
    let highest = if is_a_habit { HABIT.1 * extent(&heights).1 } else { f64::NEG_INFINITY };
    excursions
        .iter()
        .zip(judged)
        .map(|(one, is_announced)| is_announced || height(one) <= highest)
        .collect()
}

/// Takes the announced excursions out of the faults.
pub fn pardon(faults: &mut Faults, records: &[Record], pilot: &Pilot) {
    for output in 0..records[0].outputs().channels() {
        let of_record = |r: usize| {
            let own = faults.range((output, r, 0)..(output, r + 1, 0));
            stretches(own.filter(|(_, fault)| **fault == Fault::Excursion).map(|((.., k), _)| *k))
                .into_iter()
                .map(move |samples| (r, samples))
        };
        let excursions: Vec<Excursion> = (0..records.len()).flat_map(of_record).collect();
        if excursions.is_empty() {
            continue;
        }
        let outputs: Vec<&[f64]> =
            records.iter().map(|record| record.outputs().channel(output)).collect();
        for cause in causes(output, records, pilot) {
            let pardoned = excursions
                .iter()
                .zip(announced(&cause, &outputs, &excursions))
                .filter(|(_, is_announced)| *is_announced);
            pardoned.for_each(|((r, samples), _)| {
                samples.clone().for_each(|k| _ = faults.remove(&(output, *r, k)))
            });
        }
    }
}
