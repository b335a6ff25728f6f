//! The tables of claims.

use super::cells::{folded, measured, numbers, part, texts};
use super::standing::Standing;
use crate::claim::{CHECK, FINDING};
use crate::{Frame, OURS, ReportError, Results};

const DIGITS: usize = 3;
const COLUMNS: &str = "| Verdict | Printed | Ours | Control, on which it should be false | Other readings |\n|---|---|--:|--:|---|---|\n";

pub fn current(results: &Results) -> Result<String, ReportError> {
    let claims = results.table("claims")?;
    let findings = findings(&claims.only("kind", FINDING)?)?;
    let of = |ours: bool| findings.iter().filter(move |x| x.0 == ours).map(|x| x.1.clone());
    Ok([
        part("The paper's findings", &format!("| Finding {COLUMNS}"), of(false)),
        part("Questions of our own", &format!("| Statement {COLUMNS}"), of(true)),
        plain("Checks", &claims.only("kind", CHECK)?)?,
        each_reading(results.table("readings")?, claims)?,
    ]
    .concat())
}

/// The claims of a release that had neither controls nor a declared reading.
pub fn earlier(results: &Results) -> Result<String, ReportError> {
    plain("Claims, as an earlier release judged them", results.table("claims")?)
}

/// Each claim with its source, over its measure and rule.
fn sentences(claims: &Frame) -> Result<Vec<String>, ReportError> {
    let notes = texts(claims, "note")?;
    // The first release stored no sources.
    let sources = texts(claims, "source").unwrap_or_default();
    let cell = |(i, claim): (usize, String)| {
        let source = sources.get(i).filter(|source| *source != OURS);
        let source = source.map_or(String::new(), |source| format!(" *({source})*"));
        format!("{claim}{source}<br><sub>{}</sub>", notes[i])
    };
    Ok(texts(claims, "claim")?.into_iter().enumerate().map(cell).collect())
}

/// Each finding's line, the strongest first, and whether it is our own question.
fn findings(claims: &Frame) -> Result<Vec<(bool, String)>, ReportError> {
    let standings = Standing::of_each(claims)?;
    let sentences = sentences(claims)?;
    let sources = claims.texts("source")?;
    let printed = numbers(claims, "printed", DIGITS)?;
    let ours = measured(claims, DIGITS)?;
    let controls = controls(claims)?;
    let failures = claims.numbers("failures")?;
    let others = claims.numbers("other_readings")?;
    let holding = claims.numbers("holds_under")?;
    let line = |i: usize| {
        let is_ours = sources[i] == OURS;
        let verdict = match (standings[i], is_ours) {
            (Standing::Robust | Standing::Supported, false) => "**reproduced**",
            (Standing::Robust | Standing::Supported, true) => "**yes**",
            (Standing::NoEvidence, false) => "reproduced, but **no evidence**",
            (Standing::NoEvidence, true) => "yes, but **no evidence**",
            (Standing::NotReproduced, false) => "**not reproduced**",
            (Standing::NotReproduced, true) => "**no**",
            (Standing::NotCheckable, _) => "**not checkable**",
        };
        let failed =
            if failures[i] > 0.0 { format!("; {} failed", failures[i]) } else { String::new() };
        let also = if standings[i] <= Standing::NoEvidence { "also " } else { "" };
        let readings = match others[i] > 0.0 {
            true => format!("{also}holds under {} of {}", holding[i], others[i]),
            false => "none bears on it".into(),
        };
        let cells = [
            &sentences[i],
            verdict,
            &printed[i],
            &format!("{}{failed}", ours[i]),
            &controls[i],
            &readings,
        ];
        (is_ours, format!("| {} |\n", cells.join(" | ")))
    };
    let mut order: Vec<usize> = (0..claims.rows()).collect();
    order.sort_by_key(|i| standings[*i]);
    Ok(order.into_iter().map(line).collect())
}

/// What each control changes, and what the claim then gives.
fn controls(claims: &Frame) -> Result<Vec<String>, ReportError> {
    let verdicts = claims.texts("control_verdict")?;
    let values = numbers(claims, "control_value", DIGITS)?;
    let explanations = texts(claims, "explanation")?;
    let cell = |(i, change): (usize, String)| {
        let outcome = match verdicts[i].as_str() {
            "reproduced" => format!("**It holds there**, with {}. {}", values[i], explanations[i]),
            "not-reproduced" => format!("It is false there, with {}.", values[i]),
            _ => "**The control gave no result.**".into(),
        };
        format!("{change} {}", outcome.trim_end())
    };
    Ok(texts(claims, "control")?.into_iter().enumerate().map(cell).collect())
}

fn plain(title: &str, claims: &Frame) -> Result<String, ReportError> {
    let columns = [
        sentences(claims)?,
        claims.texts("verdict")?.iter().map(|verdict| verdict.replace('-', " ")).collect(),
        numbers(claims, "printed", 6)?,
        measured(claims, DIGITS)?,
    ];
    let line = |i: usize| format!("| {} |\n", columns.each_ref().map(|x| &*x[i]).join(" | "));
    let header = "| Claim | Verdict | Printed | Ours |\n|---|---|--:|--:|\n";
    Ok(part(title, header, (0..claims.rows()).map(line)))
}

fn each_reading(readings: &Frame, claims: &Frame) -> Result<String, ReportError> {
    let mut lines = Vec::new();
    for (id, sentence) in claims.texts("id")?.into_iter().zip(texts(claims, "claim")?) {
        let rows = readings.only("id", id)?;
        let names = texts(&rows, "reading")?;
        let verdicts = rows.texts("verdict")?;
        let seeds = rows.numbers("seeds")?;
        for (i, ours) in measured(&rows, DIGITS)?.iter().enumerate() {
            let (claim, reading) =
                if i == 0 { (&*sentence, "the declared one") } else { ("", &*names[i]) };
            let verdict = verdicts[i].replace('-', " ");
            lines.push(format!("| {claim} | {reading} | {verdict} | {ours} | {} |\n", seeds[i]));
        }
    }
    let header = "| Claim | Reading | Verdict | Ours | n |\n|---|---|---|--:|--:|\n";
    Ok(folded("Each claim under each reading", header, lines.into_iter()))
}
