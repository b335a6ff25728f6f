use super::column::{self, HOLDS, PRINTED_P, READINGS};
use super::control::{self, CHOICES, EQUAL_EFFORT};
use super::example1::{self, PRBS_ORDERS, length_case};
use crate::estimate::Mixing;
use crate::experiments::findings::Scores;
use crate::numeric::stats::mean;
use crate::report::{Claim, ReportError, Results, Spread, Verdict};

type Judged = Result<Claim, ReportError>;

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    let of = |example| Scores::of(results, example);
    let (first, column, third) = (of(example1::EXAMPLE)?, of(READINGS[0])?, of(control::EXAMPLE)?);
    let held = of(READINGS[1])?;
    Ok(vec![
        estimate(&first, Mixing::Arx, "p1", 1.973, "")?,
        estimate(&first, Mixing::Arx, "p2", 0.965, "")?,
        estimate(&first, Mixing::Decoupled, "p1", 1.357, " (printed as p2)")?,
        estimate(&first, Mixing::Decoupled, "p2", 0.592, " (printed as p1)")?,
        same_outputs(&first)?,
        tracks_closely(&first)?,
        noise_falls(
            &first,
            "repeats",
            "Reshuffled repeats of the grid",
            ("four grids", "raw error of v"),
        )?,
        noise_falls(
            &first,
            "fitting",
            "Polynomials fitted to the map",
            ("one grid", "fitted error of v"),
        )?,
        rests(&column, "distillate", 0.935)?,
        rests(&column, "bottoms", 0.065)?,
        column_p(&column)?,
        beats_linear(
            &column,
            "column-beats-linear",
            "linear",
            "with D = V/(R + 1), which conserves moles",
        )?,
        beats_linear(
            &held,
            "column-beats-linear-constant-d",
            "linear",
            "with D held at 0.2, which does not",
        )?,
        beats_linear(
            &held,
            "extra-column-beats-offset",
            "linear with offset",
            "with D held, and an offset in the FIR",
        )?,
        all_control_well(&third)?,
        dominant_is_best(&third, "dominant-best", "at equal move weight", "ise", "")?,
        dominant_is_best(
            &third,
            "extra-dominant-best-at-equal-effort",
            "at equal control effort",
            "ise at equal effort",
            &format!(", at effort {EQUAL_EFFORT} on half the set-points"),
        )?,
    ])
}

fn estimate(scores: &Scores, mixing: Mixing, entry: &str, printed: f64, remark: &str) -> Judged {
    let ours = scores.spread(mixing.name(), entry)?;
    let claim = Claim::new(
        &format!("example1-{}-{entry}", mixing.name()),
        &format!("Example 1: {entry} by the {} choice{remark}.", mixing.name()),
        ours,
        Verdict::graded(ours.contains(printed), (printed / ours.median - 1.0).abs() < 0.02),
        "Reproduced if the printed value is within our range; partly if within 2% of our median.",
    );
    Ok(claim.printed(printed))
}

fn same_outputs(scores: &Scores) -> Judged {
    let gaps = scores.values("arx against decoupled", "largest gap")?;
    Ok(Claim::new(
        "example1-same-outputs",
        "Models with different P give the same outputs.",
        Spread::of(&gaps),
        Verdict::holds(gaps.iter().all(|gap| *gap == 0.0)),
        "Largest gap between the two predictions, to 6 decimals. Reproduced if it is 0 for every seed.",
    ))
}

fn tracks_closely(scores: &Scores) -> Judged {
    let [short, _, long] = PRBS_ORDERS.map(|order| scores.spread(&length_case(order), "nrmse"));
    let (short, long) = (short?, long?);
    Ok(Claim::new(
        "example1-tracks",
        "The models track Example 1 closely, and a PRBS of over 5 times the FIR length suffices.",
        short,
        Verdict::graded(short.median < 15.0, long.median < 15.0),
        "NRMSE in % on a fresh input, with 255 samples a stage for 40 lags. Reproduced below 15; partly \
         if that takes 4095 samples.",
    ))
}

fn noise_falls(scores: &Scores, id: &str, remedy: &str, (case, measure): (&str, &str)) -> Judged {
    let ratio = Spread::of_ratios(
        &scores.values(case, measure)?,
        &scores.values("one grid", "raw error of v")?,
    );
    Ok(Claim::new(
        &format!("example1-{id}"),
        &format!("{remedy} reduce the effect of noise."),
        ratio,
        Verdict::holds(ratio.median < 1.0),
        "Rms error of the inner signals, over that of the raw values from one grid. Reproduced below 1.",
    ))
}

fn rests(scores: &Scores, product: &str, printed: f64) -> Judged {
    let ours = scores.spread("rest", product)?;
    let claim = Claim::new(
        &format!("column-rest-{product}"),
        &format!("The column's {product} fraction at rest."),
        ours,
        Verdict::holds((ours.median - printed).abs() <= 5e-4),
        "Reproduced if ours rounds to the printed value.",
    );
    Ok(claim.printed(printed))
}

fn column_p(scores: &Scores) -> Judged {
    let regular = 100.0 * mean(&scores.values("arx", "regular")?);
    let matches = scores.spread("arx", "p1")?.contains(PRINTED_P[0])
        && scores.spread("arx", "p2")?.contains(PRINTED_P[1]);
    Ok(Claim::new(
        "column-arx-p",
        &format!(
            "Column: the arx choice gives a P, namely p = ({}, {}).",
            PRINTED_P[0], PRINTED_P[1]
        ),
        regular,
        Verdict::holds(regular > 50.0 && matches),
        "% of seeds in which it gives a regular P at all. Reproduced above 50, with the printed values \
         within our ranges.",
    ))
}

fn beats_linear(scores: &Scores, id: &str, rival: &str, reading: &str) -> Judged {
    // By seed, the mean over the three tests.
    let errors = |model| -> Result<Vec<f64>, ReportError> {
        let tests = HOLDS.iter().map(|hold| scores.values(model, &column::measure(*hold)));
        let tests = tests.collect::<Result<Vec<_>, _>>()?;
        Ok((0..tests[0].len()).map(|seed| tests.iter().map(|test| test[seed]).sum()).collect())
    };
    let ratio = Spread::of_ratios(&errors("hammerstein")?, &errors(rival)?);
    Ok(Claim::new(
        id,
        &format!("Column: the Hammerstein model beats a linear FIR ({reading})."),
        ratio,
        Verdict::graded(ratio.median < 0.95, ratio.median < 1.0),
        "NRMSE of the Hammerstein model over that of the FIR, on three fresh inputs. Reproduced below 0.95; partly below 1.",
    ))
}

/// For each seed, `combine` of the scores of these controllers.
fn across(
    scores: &Scores,
    controllers: &[Mixing],
    measure: &str,
    combine: fn(f64, f64) -> f64,
) -> Result<Vec<f64>, ReportError> {
    let mut combined = scores.values(controllers[0].name(), measure)?;
    for controller in &controllers[1..] {
        let values = scores.values(controller.name(), measure)?;
        combined
            .iter_mut()
            .zip(values)
            .for_each(|(so_far, value)| *so_far = combine(*so_far, value));
    }
    Ok(combined)
}

fn all_control_well(scores: &Scores) -> Judged {
    let worst = Spread::of(&across(scores, &CHOICES, "settled error percent", f64::max)?);
    Ok(Claim::new(
        "all-control-well",
        "All three models control Example 3 well.",
        worst,
        Verdict::holds(worst.median < 5.0),
        "The largest error left at the end of a step by any of them, in % of the set-point. Reproduced below 5.",
    ))
}

fn dominant_is_best(scores: &Scores, id: &str, terms: &str, measure: &str, detail: &str) -> Judged {
    let (dominant, others) =
        (scores.values("dominant", measure)?, across(scores, &CHOICES[..2], measure, f64::min)?);
    let ratio = Spread::of_ratios(&dominant, &others);
    let verdict = match ratio.median.is_nan() {
        true => Verdict::NotCheckable,
        false => Verdict::graded(ratio.median < 0.95, ratio.median < 1.0),
    };
    Ok(Claim::new(
        id,
        &format!("The diagonally dominant model controls best, {terms}."),
        ratio,
        verdict,
        &format!(
            "Its squared error over that of the better of the other two{detail}. Reproduced below 0.95; partly below 1."
        ),
    ))
}
