//! A table for people, in each markup, with whatever it holds kept as text.

use blockid_core::common::text::significant;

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

/// The letters beyond ASCII that pdfLaTeX sets without a package.
const LATEX_LETTERS: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹźŻżŽž";
/// Each symbol, followed by its name in mathematics.
const SYMBOLS: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi πpi ρrho \
                     σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega \
                     ∞infty ×times ±pm ≤le ≥ge →to";

/// A letter that pdfLaTeX would stop at is given by its Unicode number.
pub fn latex(text: &str) -> String {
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
        '°' => "$^\\circ$".into(),
        '²' => "$^2$".into(),
        _ if c.is_ascii() || LATEX_LETTERS.contains(c) => c.into(),
        _ => match SYMBOLS.split_whitespace().find_map(|symbol| symbol.strip_prefix(c)) {
            Some(name) => format!("$\\{name}$"),
            None => format!("{{[U+{:04X}]}}", u32::from(c)),
        },
    };
    // Two hyphens would be set as a dash.
    text.split("--")
        .map(|part| part.chars().map(escaped).collect::<String>())
        .collect::<Vec<_>>()
        .join("-{}-")
}

/// The first row is the header, and the cells are LaTeX already. It needs no package.
pub fn tabular(alignments: &str, rows: &[Vec<String>]) -> String {
    let lines: Vec<String> = rows.iter().map(|row| format!("{} \\\\\n", row.join(" & "))).collect();
    format!(
        "\\begin{{tabular}}{{{alignments}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
        lines[0],
        lines[1..].concat()
    )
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

    /// A cell with three digits; it is empty for NaN.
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

    pub fn text(&self) -> String {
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

    pub fn latex(&self) -> String {
        let cells = |row: &Vec<Item>| row.iter().map(|item| latex(&item.text)).collect();
        tabular(
            &self.alignments(["l", "r"]).concat(),
            &self.rows.iter().map(cells).collect::<Vec<_>>(),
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
