//! The paper prints no error values, so its claims are about orderings and trends.

use super::tables::{AS_PUBLISHED, HALVED_RATE, WITH_RIDGE};
use super::{CHANNELS, Case, Clock};
use crate::estimate::ChannelSplit::Weighted;
use crate::numeric::stats::percentage;
use crate::report::{Claim, ReportError, Results, Spread, Verdict};

type Judged = Result<Claim, ReportError>;

pub fn all(case: &Case, results: &Results) -> Result<Vec<Claim>, ReportError> {
    Ok(vec![
        few_modes(results)?,
        error_falls(results)?,
        falls_everywhere(results, "snae", "instants")?,
        falls_everywhere(results, "tnae", "positions")?,
        parameter_error_falls(results)?,
        models_well(results)?,
        models_fresh_input(results, "slower sine")?,
        models_fresh_input(results, "staircase")?,
        channels_are_needed(results)?,
        sensors_help(case, results, Clock::Samples)?,
        sensors_help(case, results, Clock::Time)?,
    ])
}

/// A column of `channels.csv`, by channel count and then by seed.
fn by_channels(
    results: &Results,
    variant: &str,
    column: &str,
) -> Result<Vec<Vec<f64>>, ReportError> {
    let groups = results.table("channels")?.only("variant", variant)?.groups("channels")?;
    groups.iter().map(|(_, rows)| rows.numbers(column)).collect()
}

/// The percentage of seeds in which each channel lowers the value.
fn falling(values: &[Vec<f64>]) -> f64 {
    percentage((0..values[0].len()).map(|seed| values.is_sorted_by(|a, b| a[seed] > b[seed])))
}

fn few_modes(results: &Results) -> Judged {
    let left_out = Spread::of(&results.table("replicates")?.numbers("left_out_percent")?);
    Ok(Claim::new(
        "few-modes",
        "A few Karhunen-Loève modes carry the field.",
        left_out,
        Verdict::holds(left_out.median < 1.0),
        "What the kept modes leave out, in % of the measured field's rms. Reproduced below 1.",
    ))
}

fn error_falls(results: &Results) -> Judged {
    let falls = |variant| -> Result<bool, ReportError> {
        Ok(falling(&by_channels(results, variant, "rmse")?[..CHANNELS]) >= 95.0)
    };
    let rmse = by_channels(results, AS_PUBLISHED, "rmse")?;
    let (published, robust) = (falls(AS_PUBLISHED)?, falls(HALVED_RATE)? && falls(WITH_RIDGE)?);
    Ok(Claim::new(
        "error-falls",
        "The error falls from 1 to 2 to 3 channels.",
        Spread::of_ratios(&rmse[0], &rmse[CHANNELS - 1]),
        Verdict::graded(published && robust, published),
        "Training RMSE of 1 channel over that of 3. Reproduced if the order holds for 95% of seeds, \
         also with ξ halved and with a small ridge; partly if only as published.",
    ))
}

fn falls_everywhere(results: &Results, measure: &str, places: &str) -> Judged {
    let ordered =
        Spread::of(&results.table("replicates")?.numbers(&format!("{measure}_ordered_percent"))?);
    Ok(Claim::new(
        &format!("{measure}-falls"),
        &format!("{} falls with each channel.", measure.to_uppercase()),
        ordered,
        Verdict::graded(ordered.median >= 95.0, ordered.median > 50.0),
        &format!("% of {places} at which it does. Reproduced from 95; partly above 50."),
    ))
}

fn parameter_error_falls(results: &Results) -> Judged {
    let errors = by_channels(results, AS_PUBLISHED, "parameter_error")?;
    Ok(Claim::new(
        "parameter-error-falls",
        "The parameter error falls with each channel (Theorem 1).",
        Spread::of(&errors[CHANNELS - 1]),
        Verdict::holds(falling(&errors) == 100.0),
        "Eq. (30) for 3 channels, over ‖Θ‖². Reproduced if it falls for every seed, as an SVD guarantees.",
    ))
}

fn relative_error(results: &Results, input: &str) -> Result<Spread, ReportError> {
    let scores = results.table("fresh")?.only("input", input)?;
    Ok(Spread::of_ratios(&scores.numbers("rmse")?, &scores.numbers("output_rms")?))
}

fn predicts(results: &Results, input: &str) -> Result<bool, ReportError> {
    Ok(relative_error(results, input)?.median < 0.1)
}

fn models_well(results: &Results) -> Judged {
    let training = predicts(results, "training")?;
    let fresh = predicts(results, "slower sine")? && predicts(results, "staircase")?;
    Ok(Claim::new(
        "models-well",
        "Three channels model the plant well.",
        relative_error(results, "training")?,
        Verdict::graded(training && fresh, training),
        "Training RMSE over the output's rms. Reproduced if that is below 0.1 on the two fresh inputs \
         too; partly if only on the training record, which is all that the paper scores.",
    ))
}

fn models_fresh_input(results: &Results, input: &str) -> Judged {
    Ok(Claim::new(
        &format!("extra-{}", input.replace(' ', "-")),
        &format!("The same model predicts a {input}."),
        relative_error(results, input)?,
        Verdict::holds(predicts(results, input)?),
        "RMSE over the output's rms. Reproduced below 0.1.",
    ))
}

fn channels_are_needed(results: &Results) -> Judged {
    let one = by_channels(results, Weighted.name(), "rmse")?.remove(0);
    let loss = Spread::of_ratios(&one, &by_channels(results, AS_PUBLISHED, "rmse")?[CHANNELS - 1]);
    Ok(Claim::new(
        "channels-needed",
        "One channel is not enough.",
        loss,
        Verdict::holds(loss.median > 1.0),
        "Training RMSE of 1 channel from the weighted split, over that of the paper's 3. Reproduced above 1.",
    ))
}

fn sensors_help(case: &Case, results: &Results, clock: Clock) -> Judged {
    let knees = results.table("knees")?.only("clock", clock.name())?.only("channels", CHANNELS)?;
    let curve =
        results.table("sensors")?.only("clock", clock.name())?.only("channels", CHANNELS)?;
    let (knee, printed) = (Spread::of(&knees.numbers("sensors")?), case.printed_sensors as f64);
    let helps = knee.median > curve.numbers("sensors")?[0];
    let claim = Claim::new(
        &format!("sensors-help-{}", clock.name()),
        &format!("More sensors help, up to {printed} (t read as {}).", clock.name()),
        knee,
        Verdict::graded(helps && (knee.median - printed).abs() <= 2.0, helps),
        "Of the counts compared, the first whose 3-channel RMSE is within 10% of the last's, with that \
         reading's cutoff. Reproduced within 2 of the printed count; partly if sensors help but level off elsewhere.",
    );
    Ok(claim.printed(printed))
}
