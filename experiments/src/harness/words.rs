//! The methods in the comparisons, for a reader who knows only the paper.

pub const AUTO: &str = "Our automatic choice of model";

/// A word in a method's name, and the sentence that explains it.
const TERMS: [(&str, &str); 9] = [
    ("DMDc", "DMDc is a linear state-space model of the leading modes of the outputs."),
    (
        "Operator inference",
        "Operator inference, by Peherstorfer and Willcox, gives the leading modes of the outputs a polynomial state equation.",
    ),
    ("NARX", "A NARX model predicts the output by a polynomial of the past inputs and outputs."),
    ("Damped", "The damped update divides the step of eq. (6) by the slope of the polynomial."),
    (
        "refine",
        "Refinement starts from the paper's model, and minimises its simulation error on the training data.",
    ),
    ("Volterra", "A Volterra model is a polynomial in the Laguerre terms of the inputs."),
    (
        "Conformal",
        "A conformal band is a least-squares model plus and minus a quantile of its errors on held-out training data.",
    ),
    ("logit", "The logit of a fraction x is ln(x/(1 − x))."),
    (
        "automatic",
        "Our automatic choice fits block-oriented and NARX models of many orders, and takes the one that explains the training data, or else the one that should simulate best.",
    ),
];

/// The sentences that these names need, each after a space.
pub fn glossary(names: &[String]) -> String {
    let is_used =
        |term: &str| names.iter().any(|name| name.to_lowercase().contains(&term.to_lowercase()));
    TERMS
        .iter()
        .filter(|(term, _)| is_used(term))
        .flat_map(|(_, sentence)| [" ", sentence])
        .collect()
}

/// A method's label, for a reader who has not seen `blockid list`.
pub fn in_words(label: &str) -> &str {
    match label {
        "auto" => AUTO,
        "arx" => "Linear ARX model",
        "linear" => "Linear output-error model",
        "narx" => "Polynomial NARX model",
        "dmdc" => "Linear model of the modes (DMDc)",
        "operator-inference" => "Operator inference",
        "gomez-baeyens" => "Gómez and Baeyens' nominal model",
        "interval-wiener" => "The paper's Wiener model",
        "cubic Wiener" => "Its Wiener model, with a cubic",
        "refined" => "The paper's method, refined",
        "damped and refined" => "Damped update, then refined",
        "conformal Volterra" => "Our Volterra model of the logit",
        other => other,
    }
}
