//! `figures/README.md`: every figure with its caption, then the claims.

use blockid_core::common::text::significant;

use super::error::ReportError;
use super::figure::Figure;
use super::{Frame, OURS, Results, Verdict};

/// One experiment's part of the gallery.
pub struct Exhibit {
    pub name: &'static str,
    pub title: &'static str,
    pub paper: &'static str,
    /// What a reader should know before the figures, in paragraphs.
    pub remarks: Vec<String>,
    pub figures: Vec<Figure>,
    pub results: Results,
}

const INTRODUCTION: &str = "# Figures and claims

`blockid run` writes this page from the tables in [`results/`](../results). A figure has the number that it has
in its paper, and those marked *Extra* are our own. A seed is one draw of everything that is random in an
experiment. Curves show the first seed, unless a caption says otherwise.

Each verdict is computed by the rule beside it. Where a paper can be read in several ways we run each, and the
most favourable one decides; if the others disagree, the verdict names the readings under which it holds. Our
number is that of the first reading with this verdict. It is a median over n seeds, with the range that holds 95%
of them in brackets. Questions of our own are listed apart, and are not counted here.

| Experiment | Reproduced | Of these, under some readings only | Partly | Not reproduced | Not checkable |
|---|--:|--:|--:|--:|--:|
";

pub fn markdown(exhibits: &[Exhibit]) -> Result<String, ReportError> {
    let parts = exhibits.iter().map(Exhibit::parts).collect::<Result<Vec<_>, _>>()?;
    let [lines, sections] = [0, 1].map(|i| parts.iter().map(|part| &*part[i]).collect::<String>());
    Ok(format!("{INTRODUCTION}{lines}{sections}"))
}

impl Exhibit {
    /// Its line in the table at the top, and its section.
    pub fn parts(&self) -> Result<[String; 2], ReportError> {
        let Self { name, title, paper, remarks, figures, results } = self;
        let claims = Judged::all(results.table("claims")?)?;
        let [reproduced, others @ ..] = tally(results)?.map(|count| count.to_string());
        let is_qualified = |c: &&Judged| c.is_papers(Verdict::Reproduced) && !c.reading.is_empty();
        let line = format!(
            "| [{title}](#{}) | {reproduced} | {} | {} |\n",
            title.to_lowercase().replace(' ', "-"),
            claims.iter().filter(is_qualified).count(),
            others.join(" | ")
        );

        let mut page =
            format!("\n## {title}\n\n{paper}\n\n`blockid run {name}` makes these figures. ");
        page += &format!("Their numbers are in [`results/{name}/`](../results/{name}).\n");
        page.extend(remarks.iter().map(|remark| format!("\n{remark}\n")));
        for Figure { name: file, title, caption, .. } in figures {
            page += &format!("\n### {}. {title}\n\n", label(file));
            page += &format!("[![{title}]({name}/{file}.png)]({name}/{file}.svg)\n\n{caption}\n");
        }
        let link = |table: &String| {
            let title = table.split('-').next().unwrap_or(table).replacen("table", "Table ", 1);
            format!("- [{title}](../results/{name}/{table}.csv)\n")
        };
        let links = results.0.keys().filter(|table| table.starts_with("table")).map(link);
        page += &part("Tables", "", links);

        let of_paper = claims.iter().filter(|claim| claim.source != OURS).map(Judged::as_claim);
        let header =
            "| Claim | Verdict | Printed | Ours | Measure and rule |\n|---|---|--:|--:|---|\n";
        page += &part("The paper's claims", header, of_paper);
        let ours = claims.iter().filter(|claim| claim.source == OURS).map(Judged::as_question);
        let header = "| Statement | Does it hold? | Ours | Measure and rule |\n|---|---|--:|---|\n";
        page += &part("Questions of our own", header, ours);
        if let Ok(readings) = results.table("readings") {
            let header = "| Claim | Reading | Verdict | Ours | n |\n|---|---|---|--:|--:|\n";
            page += &part("Each reading", header, each_reading(readings, &claims)?.into_iter());
        }
        Ok([line, page])
    }
}

/// Nothing, if there are no lines.
fn part(title: &str, header: &str, lines: impl Iterator<Item = String>) -> String {
    match lines.collect::<String>() {
        lines if lines.is_empty() => lines,
        lines => format!("\n### {title}\n\n{header}{lines}"),
    }
}

/// How many of the paper's own claims have each of [`Verdict::ALL`].
pub fn tally(results: &Results) -> Result<[usize; 4], ReportError> {
    let claims = Judged::all(results.table("claims")?)?;
    Ok(Verdict::ALL.map(|verdict| claims.iter().filter(|claim| claim.is_papers(verdict)).count()))
}

/// `Fig. 6` for `fig06-output-surface`.
fn label(file: &str) -> String {
    let number = file.strip_prefix("fig").and_then(|rest| rest.get(..2)?.parse::<u32>().ok());
    number.map_or("Extra".into(), |number| format!("Fig. {number}"))
}

/// One row of `claims.csv`, as Markdown.
struct Judged {
    id: String,
    claim: String,
    source: String,
    verdict: String,
    reading: String,
    printed: String,
    measured: String,
    note: String,
}

impl Judged {
    fn all(frame: &Frame) -> Result<Vec<Self>, ReportError> {
        let [ids, claims, verdicts, notes] =
            ["id", "claim", "verdict", "note"].map(|c| cells(frame, c));
        let ids = ids?;
        let claims = claims?;
        let verdicts = verdicts?;
        let notes = notes?;
        // The first release stored neither, and began the ids of its own questions with `extra-`.
        let (sources, readings) = if frame.has("source") {
            (cells(frame, "source")?, cells(frame, "reading")?)
        } else {
            let source =
                |id: &String| if id.starts_with("extra-") { OURS } else { "the paper" }.into();
            (ids.iter().map(source).collect(), vec![String::new(); ids.len()])
        };
        let printed = frame.numbers("printed")?;
        let measured = measured(frame)?;
        let row = |i: usize| Self {
            id: ids[i].clone(),
            claim: claims[i].clone(),
            source: sources[i].clone(),
            verdict: verdicts[i].clone(),
            reading: readings[i].clone(),
            printed: number(printed[i], 6),
            measured: measured[i].clone(),
            note: notes[i].clone(),
        };
        Ok((0..ids.len()).map(row).collect())
    }

    fn is_papers(&self, verdict: Verdict) -> bool {
        self.source != OURS && self.verdict == verdict.name()
    }

    /// A verdict on this claim, in the words that suit its source.
    fn worded(&self, verdict: &str) -> String {
        match (self.source == OURS, verdict) {
            (true, "reproduced") => "yes".into(),
            (true, "not-reproduced") => "no".into(),
            _ => verdict.replace('-', " "),
        }
    }

    fn outcome(&self) -> String {
        let under = if self.reading.is_empty() { "" } else { ", under: " };
        format!("**{}**{under}{}", self.worded(&self.verdict), self.reading)
    }

    fn as_claim(&self) -> String {
        let Self { claim, source, printed, measured, note, .. } = self;
        format!("| {claim} *({source})* | {} | {printed} | {measured} | {note} |\n", self.outcome())
    }

    fn as_question(&self) -> String {
        format!("| {} | {} | {} | {} |\n", self.claim, self.outcome(), self.measured, self.note)
    }
}

fn each_reading(readings: &Frame, claims: &[Judged]) -> Result<Vec<String>, ReportError> {
    let mut lines = Vec::new();
    for claim in claims {
        let rows = readings.only("id", claim.id.as_str())?;
        let names = cells(&rows, "reading")?;
        let verdicts = cells(&rows, "verdict")?;
        let seeds = rows.numbers("seeds")?;
        for (i, measured) in measured(&rows)?.iter().enumerate() {
            let first = if i == 0 { &claim.claim } else { "" };
            let verdict = claim.worded(&verdicts[i]);
            lines.push(format!(
                "| {first} | {} | {verdict} | {measured} | {} |\n",
                names[i], seeds[i]
            ));
        }
    }
    Ok(lines)
}

fn cells(frame: &Frame, column: &str) -> Result<Vec<String>, ReportError> {
    Ok(frame.texts(column)?.iter().map(|text| text.replace('|', "\\|")).collect())
}

/// Each row's median, with its range if it has one.
fn measured(frame: &Frame) -> Result<Vec<String>, ReportError> {
    let low = frame.numbers("low")?;
    let high = frame.numbers("high")?;
    let cell = |(i, median): (usize, f64)| match [median, low[i], high[i]].map(|x| number(x, 3)) {
        [median, low, high] if low == high => median,
        [median, low, high] => format!("{median} ({low} to {high})"),
    };
    Ok(frame.numbers("reproduced")?.into_iter().enumerate().map(cell).collect())
}

fn number(value: f64, digits: usize) -> String {
    if value.is_nan() { String::new() } else { significant(value, digits).replace("inf", "∞") }
}
