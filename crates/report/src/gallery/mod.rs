//! `figures/README.md`: for each experiment the verdicts, the figures with their captions, and the
//! printed numbers beside ours.

mod cells;
mod printed;
mod standing;
mod verdicts;

use blockid_core::common::text::counted;
pub use standing::{Standing, tally};

use super::Results;
use super::error::ReportError;
use super::figure::Figure;
use super::rule::SCALE;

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

| Experiment | The paper's findings | Reproduced, and false on the control | Of these, under every other reading too | Reproduced, but no evidence | Not reproduced | Not checkable |
|---|--:|--:|--:|--:|--:|--:|
";

const METHOD: &str = "
## How a claim is judged

- **One declared reading** of each paper serves all its figures and decides all its verdicts. It is chosen from the text and
  the printed numbers. Other ways to understand the text are run too, and reported.
- **Every finding has a control**, which is a changed plant, input or method for which it should be false. A finding that
  holds there too is no evidence for the paper. Of several controls, the one that is nearest to holding is shown.
- **A check** holds by construction or by arithmetic. Checks and questions of our own are listed apart, and are not counted.
- **Our number** is the median over n seeds, with the range that holds 95% of them in brackets. A general claim fails on one
  counterexample, so there it is the worst case, with the whole range. A seed whose fit fails counts against the claim.

One scale serves all papers. Any other limit is the paper's own, such as \"in five iterations\" or \"all the data\".

| Word, and what is measured | Threshold | Reason |
|---|---|---|
";

const HINDSIGHT: &str = "
We chose the thresholds, the readings, the measures and the controls after we had seen results of all the
experiments, and made a few of them stricter after we had seen their verdicts. Each number stands beside its verdict,
so that another threshold can be applied.
";

pub fn markdown(exhibits: &[Exhibit]) -> Result<String, ReportError> {
    let parts = exhibits.iter().map(Exhibit::parts).collect::<Result<Vec<_>, _>>()?;
    let [lines, sections] = [0, 1].map(|i| parts.iter().map(|part| &*part[i]).collect::<String>());
    let scale = SCALE.map(|(word, rule, why)| format!("| {word} | {} | {why} |\n", rule.range()));
    Ok(format!("{INTRODUCTION}{lines}{METHOD}{}{HINDSIGHT}{sections}", scale.concat()))
}

impl Exhibit {
    /// Its line in the table at the top, and its section.
    pub fn parts(&self) -> Result<[String; 2], ReportError> {
        let Self { name, title, paper, remarks, figures, results } = self;
        let is_current = results.table("claims")?.has("kind");
        let counts = if is_current {
            let [robust, sound, void, false_, unchecked] = tally(results)?;
            let all = robust + sound + void + false_ + unchecked;
            [all, robust + sound, robust, void, false_, unchecked].map(|count| count.to_string())
        } else {
            ["judged by earlier rules", "", "", "", "", ""].map(String::from)
        };
        let anchor = title.to_lowercase().replace(' ', "-");
        let line = format!("| [{title}](#{anchor}) | {} |\n", counts.join(" | "));

        let mut page =
            format!("\n## {title}\n\n{paper}\n\n`blockid run {name}` makes these figures. ");
        page += &format!("Their numbers are in [`results/{name}/`](../results/{name}).\n");
        page.extend(remarks.iter().map(|remark| format!("\n{remark}\n")));
        if let Some(failures) = results.table("failures").ok().filter(|table| table.rows() > 0) {
            let count = counted(failures.rows(), "run");
            page += &format!(
                "\n{count} failed. [`failures.csv`](../results/{name}/failures.csv) has the causes.\n"
            );
        }
        page += &if is_current { verdicts::current(results)? } else { verdicts::earlier(results)? };
        for Figure { name: file, title, caption, .. } in figures {
            let path = format!("{name}/{file}");
            let pdf = if is_current { format!(" [PDF]({path}.pdf)") } else { String::new() };
            page += &format!("\n### {}. {title}\n\n", label(file));
            page += &format!("[![{title}]({path}.png)]({path}.svg)\n\n{caption}{pdf}\n");
        }
        if let Ok(numbers) = results.table("printed") {
            page += &printed::beside_ours(numbers)?;
        }
        let link = |table: &String| {
            let title = table.split('-').next().unwrap_or(table).replacen("table", "Table ", 1);
            format!("- [{title}](../results/{name}/{table}.csv)\n")
        };
        let links = results.0.keys().filter(|table| table.starts_with("table")).map(link);
        page += &cells::part("The paper's tables as files", "", links);
        Ok([line, page])
    }
}

/// `Fig. 6` for `fig06-output-surface`.
fn label(file: &str) -> String {
    let number = file.strip_prefix("fig").and_then(|rest| rest.get(..2)?.parse::<u32>().ok());
    number.map_or("Extra".into(), |number| format!("Fig. {number}"))
}
