use super::hammerstein::{FACTORED, FACTORED_SCALED, LIMITED, OURS, THEOREM_2};
use super::wiener::THEOREM_1;
use super::{MILD, OUTPUTS, STRONG, printed};
use crate::experiments::findings::Scores;
use crate::numeric::stats::{extent, mean, percentage};
use crate::report::{Claim, ReportError, Results, Spread, Verdict};

type Judged = Result<Claim, ReportError>;

pub fn all(results: &Results) -> Result<Vec<Claim>, ReportError> {
    let (mild, strong) = (Scores::of(results, MILD)?, Scores::of(results, STRONG)?);
    let tables = Scores::of(results, printed::EXAMPLE)?;
    let mut claims = Vec::new();
    for (id, case, name) in
        [("theorem1", THEOREM_1[0], "Theorem 1"), ("theorem2", THEOREM_2, "Theorem 2")]
    {
        claims.push(encloses(
            [&mild, &strong],
            case,
            "training",
            &format!("{id}-encloses"),
            &format!("{name}'s band holds all the training data."),
        )?);
        claims.push(encloses(
            [&mild, &strong],
            case,
            "fresh",
            &format!("extra-{id}-fresh"),
            &format!("{name}'s band holds all of a fresh record too."),
        )?);
    }
    claims.extend([
        few_widths(&mild)?,
        table_3_follows(&tables)?,
        table_3_is_optimal(&tables)?,
        factoring_widens(&mild)?,
        encloses(
            [&mild, &strong],
            FACTORED_SCALED,
            "training",
            "factored-contains",
            "The factored set contains Θ (eq. 22), so its band holds the training data.",
        )?,
        misses_everything([&mild, &strong])?,
        leaves_limits(&strong)?,
        limits_cure(&strong)?,
        limits_widen(&strong)?,
        wiener_fits_better(&mild, MILD)?,
        wiener_fits_better(&strong, STRONG)?,
        invertible(&mild, &strong)?,
        wiener_band_is_better(&mild)?,
        narrower_band(&mild)?,
    ]);
    Ok(claims)
}

/// For each seed, the mean over the two outputs; or the measure itself, if it is of the pair.
pub fn of_both(scores: &Scores, case: &str, measure: &str) -> Result<Vec<f64>, ReportError> {
    let [top, bottom] = OUTPUTS.map(|output| scores.values(case, &format!("{measure} {output}")));
    let means: Vec<f64> = top?.iter().zip(bottom?).map(|(a, b)| (a + b) / 2.0).collect();
    if means.is_empty() { scores.values(case, measure) } else { Ok(means) }
}

fn width_ratio(scores: &Scores, above: &str, below: &str) -> Result<Spread, ReportError> {
    Ok(Spread::of_ratios(&of_both(scores, above, "width")?, &of_both(scores, below, "width")?))
}

fn encloses(tasks: [&Scores; 2], case: &str, record: &str, id: &str, claim: &str) -> Judged {
    let [mild, strong] = tasks.map(|task| of_both(task, case, &format!("{record} coverage")));
    let coverage = [mild?, strong?].concat();
    let note = format!(
        "Coverage of the {record} record in %, over both tasks ({case}). Reproduced if 100 for every seed."
    );
    Ok(Claim::new(
        id,
        claim,
        Spread::of(&coverage),
        Verdict::holds(extent(&coverage).0 == 100.0),
        &note,
    ))
}

fn few_widths(mild: &Scores) -> Judged {
    let claim = Claim::new(
        "table2-few-widths",
        "Table 2: for each output only one parameter has width, that of V² through the slow pole.",
        mild.spread(THEOREM_2, "sum of widths")?,
        Verdict::holds(mean(&mild.values(THEOREM_2, "width only on V2")?) >= 0.95),
        "The sum of the widths, on the mild task. Reproduced if the pattern holds for 95% of seeds.",
    );
    Ok(claim.printed(printed::WIDTHS.iter().sum()))
}

fn table_3_follows(tables: &Scores) -> Judged {
    let gap = tables.spread(printed::CASE, "largest gap")?;
    Ok(Claim::new(
        "table3-follows",
        "Table 3 follows from Table 2.",
        gap,
        Verdict::holds(gap.median <= 1e-4),
        "The largest gap between its 16 bounds of h and those derived from Table 2 with its p. Reproduced up to 1e-4.",
    ))
}

fn table_3_is_optimal(tables: &Scores) -> Judged {
    let (theirs, least) = (
        tables.spread(printed::CASE, "sum of widths")?,
        tables.spread(printed::CASE, "least sum of widths")?,
    );
    let claim = Claim::new(
        "table3-optimal",
        "Table 3 is the optimum of Theorem 3.",
        least,
        Verdict::holds(theirs.median < 1.01 * least.median),
        "The sum of the widths of h, with each pole's largest p scaled to 1: the table's, and the least. Reproduced within 1%.",
    );
    Ok(claim.printed(theirs.median))
}

fn factoring_widens(mild: &Scores) -> Judged {
    let ratio = width_ratio(mild, FACTORED, THEOREM_2)?;
    Ok(Claim::new(
        "factoring-widens",
        "Slight widths of Θ become substantial widths of h.",
        ratio,
        Verdict::holds(ratio.median > 10.0),
        "Width of the factored band over that of Theorem 2, on the mild task. Reproduced above 10.",
    ))
}

fn misses_everything(tasks: [&Scores; 2]) -> Judged {
    let [mild, strong] = tasks.map(|task| task.values(FACTORED, "training coverage xD"));
    let share = percentage([mild?, strong?].concat().iter().map(|coverage| *coverage == 0.0));
    Ok(Claim::new(
        "extra-factored-absolute",
        "In the paper's absolute units the factored band holds at least some of the training data.",
        share,
        Verdict::holds(share == 0.0),
        "% of fits, over both tasks, whose band misses every training sample of xD. Reproduced at 0.",
    ))
}

fn leaves_limits(strong: &Scores) -> Judged {
    let outside = strong.spread(THEOREM_2, "training outside limits")?;
    Ok(Claim::new(
        "band-leaves-limits",
        "Theorem 2's band leaves [0, 1].",
        outside,
        Verdict::holds(outside.median > 0.0),
        "% of training samples at which it does, on the strong task. Reproduced above 0.",
    ))
}

fn limits_cure(strong: &Scores) -> Judged {
    let outside = strong.values(LIMITED, "training outside limits")?;
    Ok(Claim::new(
        "limits-cure",
        "The physical constraints keep it within [0, 1].",
        Spread::of(&outside),
        Verdict::holds(extent(&outside).1 == 0.0),
        "The same with the constraints. Reproduced if 0 for every seed.",
    ))
}

fn limits_widen(strong: &Scores) -> Judged {
    let ratio = Spread::of_ratios(
        &strong.values(LIMITED, "sum of widths")?,
        &strong.values(THEOREM_2, "sum of widths")?,
    );
    Ok(Claim::new(
        "limits-widen",
        "The constraints widen the intervals.",
        ratio,
        Verdict::holds(ratio.median > 1.01),
        "The sum of the widths with them, over that without, on the strong task. Reproduced above 1.01.",
    ))
}

fn wiener_fits_better(scores: &Scores, task: &str) -> Judged {
    let (wiener, linear) = (
        of_both(scores, THEOREM_1[0], "wiener fit")?,
        of_both(scores, THEOREM_1[0], "linear fit")?,
    );
    let gain = Spread::of(
        &wiener.iter().zip(linear).map(|(wiener, linear)| wiener - linear).collect::<Vec<_>>(),
    );
    Ok(Claim::new(
        &format!("wiener-beats-linear-{task}"),
        &format!("The Wiener model predicts better than the linear one ({task} task)."),
        gain,
        Verdict::holds(gain.median > 0.0),
        "Its fit on fresh data less the linear model's, in points of %. Reproduced above 0.",
    ))
}

fn invertible(mild: &Scores, strong: &Scores) -> Judged {
    let share = 100.0
        * mean(
            &[mild.values(THEOREM_1[0], "invertible")?, strong.values(THEOREM_1[0], "invertible")?]
                .concat(),
        );
    Ok(Claim::new(
        "wiener-invertible",
        "The Wiener model's output map is invertible (assumed).",
        share,
        Verdict::graded(share == 100.0, share > 50.0),
        "% of fits, over both tasks, whose Jacobian keeps its sign within the data. Reproduced at 100; partly above 50.",
    ))
}

fn wiener_band_is_better(mild: &Scores) -> Judged {
    let (published, richer) =
        (width_ratio(mild, THEOREM_1[0], THEOREM_2)?, width_ratio(mild, THEOREM_1[1], THEOREM_2)?);
    Ok(Claim::new(
        "wiener-band-better",
        "The robust Wiener model is a better description than the Hammerstein one.",
        published,
        Verdict::graded(published.median < 1.0, richer.median < 1.0),
        "Width of Theorem 1's band over Theorem 2's, on the mild task. Reproduced below 1; partly if only with 8 filters.",
    ))
}

fn narrower_band(mild: &Scores) -> Judged {
    let (ours, mut meets) = (OURS[3], true);
    for output in OUTPUTS {
        let width = |case| mild.spread(case, &format!("width {output}")).map(|width| width.median);
        let coverage = mild.spread(ours, &format!("fresh coverage {output}"))?.median;
        meets &= width(THEOREM_2)? >= 4.0 * width(ours)? && coverage >= 93.0;
    }
    Ok(Claim::new(
        "extra-narrower-band",
        "A 95% conformal band on a Volterra model of the logit is far narrower than Theorem 2's, and covers as much.",
        width_ratio(mild, THEOREM_2, ours)?,
        Verdict::holds(meets),
        "How many times narrower, on the mild task. Reproduced from 4 for each output, with fresh coverage from 93%.",
    ))
}
