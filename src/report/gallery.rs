//! `figures/README.md`: every figure with its caption, then the claims.

use super::figure::Figure;
use super::{Frame, ReportError, Results, Verdict};
use crate::text::significant;

/// One experiment's part of the gallery.
pub struct Exhibit {
    pub name: &'static str,
    pub title: &'static str,
    pub paper: &'static str,
    /// The settings that are not at their defaults, as `key=value`.
    pub changed_settings: Vec<String>,
    pub figures: Vec<Figure>,
    pub results: Results,
}

const INTRODUCTION: &str = "# Figures and claims

`blockid run` writes this page, from the tables in [`results/`](../results). Figures carry the numbers
that they have in the papers, and curves show the first seed unless a caption says otherwise. Figures
and claims marked *Extra* are our own, and are not counted below. Each verdict is computed by the rule
beside it. *Ours* is a median over seeds where a 95% range stands beside it.

| Experiment | Reproduced | Partly | Not reproduced | Not checkable |
|---|--:|--:|--:|--:|
";

pub fn markdown(exhibits: &[Exhibit]) -> Result<String, ReportError> {
    let mut page = INTRODUCTION.to_owned();
    for exhibit in exhibits {
        let counts = tally(exhibit.results.table("claims")?)?.map(|count| count.to_string());
        let anchor = exhibit.title.to_lowercase().replace(' ', "-");
        page += &format!("| [{}](#{anchor}) | {} |\n", exhibit.title, counts.join(" | "));
    }
    for Exhibit { name, title, paper, changed_settings, figures, results } in exhibits {
        page += &format!("\n## {title}\n\n{paper}\n\nCommand: `blockid run {name}`. ");
        page += &format!("Numbers: [`results/{name}/`](../results/{name}).\n");
        if !changed_settings.is_empty() {
            page += &format!(
                "\n> This run used `{}`. The captions describe the default settings.\n",
                changed_settings.join("`, `")
            );
        }
        for Figure { name: file, title, caption, .. } in figures {
            page += &format!("\n### {}. {title}\n\n", label(file));
            page += &format!("[![{title}]({name}/{file}.png)]({name}/{file}.svg)\n\n{caption}\n");
        }
        let tables: Vec<&str> =
            results.names().filter(|table| table.starts_with("table")).collect();
        page += if tables.is_empty() { "" } else { "\n### Tables\n\n" };
        for table in tables {
            let title =
                table.replacen("table", "Table ", 1).replacen('-', ": ", 1).replace('-', " ");
            page += &format!("- [{title}](../results/{name}/{table}.csv)\n");
        }
        page += &format!("\n### Claims\n\n{}", claims(results.table("claims")?)?);
    }
    Ok(page)
}

/// How many of the paper's own claims have each of [`Verdict::ALL`].
pub fn tally(claims: &Frame) -> Result<[usize; 4], ReportError> {
    let judged = claims.texts("id")?.into_iter().zip(claims.texts("verdict")?);
    let verdicts: Vec<String> =
        judged.filter(|(id, _)| !id.starts_with("extra-")).map(|x| x.1).collect();
    Ok(Verdict::ALL.map(|verdict| verdicts.iter().filter(|name| *name == verdict.name()).count()))
}

/// `Fig. 6` for `fig06-output-surface`.
fn label(file: &str) -> String {
    let number = file.strip_prefix("fig").and_then(|rest| rest.get(..2)?.parse::<u32>().ok());
    number.map_or("Extra".into(), |number| format!("Fig. {number}"))
}

fn claims(frame: &Frame) -> Result<String, ReportError> {
    let mut table =
        "| Claim | Verdict | Printed | Ours (95% range) | Measure and rule |\n".to_owned();
    table += "|---|---|--:|--:|---|\n";
    let texts = |column| -> Result<Vec<String>, ReportError> {
        Ok(frame.texts(column)?.iter().map(|text| text.replace('|', "\\|")).collect())
    };
    let (claims, verdicts, notes) = (texts("claim")?, texts("verdict")?, texts("note")?);
    let ids = frame.texts("id")?;
    let (printed, ours) = (frame.numbers("printed")?, frame.numbers("reproduced")?);
    let (low, high) = (frame.numbers("low")?, frame.numbers("high")?);
    for (i, claim) in claims.iter().enumerate() {
        let range = match low[i].is_nan() {
            true => String::new(),
            false => format!(" ({} to {})", rounded(low[i], 3), rounded(high[i], 3)),
        };
        let (printed, ours) = (rounded(printed[i], 6), rounded(ours[i], 3));
        let claim = if ids[i].starts_with("extra-") { &format!("*Extra.* {claim}") } else { claim };
        let verdict = verdicts[i].replace('-', " ");
        table +=
            &format!("| {claim} | **{verdict}** | {printed} | {ours}{range} | {} |\n", notes[i]);
    }
    Ok(table)
}

fn rounded(value: f64, digits: usize) -> String {
    if value.is_nan() { String::new() } else { significant(value, digits) }
}
