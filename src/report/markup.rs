//! A table for people, in each markup, with whatever it holds kept as text.

use crate::text::significant;

pub fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn markdown(text: &str) -> String {
    let escaped = |c: char| match c {
        '<' | '>' | '&' => html(&c.to_string()),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '!' => format!("\\{c}"),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

fn latex(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        // At the start of a row, these would be an argument of the line break before it.
        '[' | '*' => format!("{{{c}}}"),
        '–' => "--".into(),
        '∞' => "$\\infty$".into(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// So that no spreadsheet runs it as a formula.
pub fn inert(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

pub struct Item {
    pub text: String,
    /// What it sorts by, if it is set to the right as a number.
    value: Option<f64>,
}

impl Item {
    pub fn text(text: &str) -> Self {
        Self { text: text.replace(char::is_control, " "), value: None }
    }

    pub fn sorted(text: String, value: f64) -> Self {
        Self { text, value: Some(value) }
    }

    /// To three digits; empty for NaN.
    pub fn number(value: f64) -> Self {
        let text = if value.is_nan() {
            String::new()
        } else if value.is_infinite() {
            "∞".into()
        } else {
            significant(value, 3)
        };
        Self::sorted(text, value)
    }
}

pub struct Grid {
    /// The header first.
    rows: Vec<Vec<Item>>,
}

impl Grid {
    pub fn new(header: &[&str], rows: impl Iterator<Item = Vec<Item>>) -> Self {
        Self {
            rows: [header.iter().map(|name| Item::text(name)).collect()]
                .into_iter()
                .chain(rows)
                .collect(),
        }
    }

    fn is_text(&self, column: usize) -> bool {
        self.rows.last().is_some_and(|row| row[column].value.is_none())
    }

    fn lines(&self, cell: impl Fn(usize, &str) -> String, joint: &str) -> Vec<String> {
        self.rows
            .iter()
            .map(|row| {
                row.iter()
                    .enumerate()
                    .map(|(j, item)| cell(j, &item.text))
                    .collect::<Vec<_>>()
                    .join(joint)
            })
            .collect()
    }

    fn alignments(&self, [left, right]: [&'static str; 2]) -> Vec<&'static str> {
        (0..self.rows[0].len()).map(|j| if self.is_text(j) { left } else { right }).collect()
    }

    pub fn plain(&self) -> String {
        let widths: Vec<usize> = (0..self.rows[0].len())
            .map(|j| self.rows.iter().map(|row| row[j].text.chars().count()).max().unwrap_or(0))
            .collect();
        let padded = |j: usize, text: &str| {
            if self.is_text(j) {
                format!("{text:<0$}", widths[j])
            } else {
                format!("{text:>0$}", widths[j])
            }
        };
        self.lines(padded, "  ").iter().map(|line| format!("{}\n", line.trim_end())).collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.lines(|_, text| markdown(text), " | ");
        lines.insert(1, self.alignments(["---", "--:"]).join(" | "));
        lines.iter().map(|line| format!("| {line} |\n")).collect()
    }

    /// It needs no package.
    pub fn latex(&self) -> String {
        let lines: Vec<String> = self
            .lines(|_, text| latex(text), " & ")
            .iter()
            .map(|line| format!("{line} \\\\\n"))
            .collect();
        format!(
            "\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            self.alignments(["l", "r"]).concat(),
            lines[0],
            lines[1..].concat()
        )
    }

    pub fn html(&self) -> String {
        let classes = self.alignments([" class=\"text\"", ""]);
        let heading = |(item, class): (&Item, &&str)| {
            format!("<th{class}><button>{}</button></th>", html(&item.text))
        };
        let cell = |item: &Item| match item.value {
            Some(value) => format!(
                "<td data-value=\"{:e}\">{}</td>",
                value.clamp(f64::MIN, f64::MAX),
                html(&item.text)
            ),
            None => format!("<td class=\"text\">{}</td>", html(&item.text)),
        };
        let body: String = self.rows[1..]
            .iter()
            .map(|row| format!("<tr>{}</tr>\n", row.iter().map(cell).collect::<String>()))
            .collect();
        let head: String = self.rows[0].iter().zip(&classes).map(heading).collect();
        format!(
            "<div class=\"scroll\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody>\n</table></div>"
        )
    }
}
