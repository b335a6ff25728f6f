//! C99 that allocates nothing.

use super::identifier;
use super::listing::{Language, Listing};
use crate::model::{Model, ModelError};

const C: Language = Language {
    runtime: include_str!("runtime.c"),
    comment: "//",
    statement_end: ";",
    loop_start: |most| format!("for (int pass = 0; pass < {most}; pass++) {{"),
    loop_end: |moves| vec![format!("    if (!{moves}) break;"), "}".into()],
    constants: |name, numbers| format!("static const double {name}[] = {{{numbers}}};"),
};

/// A model as two files of C99.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CSource {
    /// The header, to be saved as `NAME.h`.
    pub header: String,
    /// The source, to be saved beside the header and linked with the maths library.
    pub source: String,
}

/// A list of string literals in ASCII, so that no name can end its string or form a trigraph.
fn literals(names: &[String]) -> String {
    let escaped = |byte: u8| match byte {
        b' '..=b'~' if !b"\"\\?".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    names
        .iter()
        .map(|name| format!("\"{}\"", name.bytes().map(escaped).collect::<String>()))
        .collect::<Vec<_>>()
        .join(", ")
}

impl Model {
    /// The model as C99, with a step function and no allocation. `name` is that of the header
    /// without `.h`, and begins every public name.
    pub fn to_c(&self, name: &str) -> Result<CSource, ModelError> {
        if name.contains(|c: char| c.is_control() || "\"\\'?/".contains(c)) {
            return Err(ModelError::Unsupported(format!(
                "C cannot include a header named `{}`",
                name.escape_debug()
            )));
        }
        if ["math", "string"].iter().any(|standard| standard.eq_ignore_ascii_case(name)) {
            return Err(ModelError::Unsupported(format!(
                "its header would hide the standard one, `{name}.h`"
            )));
        }
        let program = self.block.program();
        let mut listing = Listing::new(C, &program);
        let step_lines = listing.step_lines()?;
        let settle_lines = listing.settle_lines()?;
        let rest = match self.rest_state() {
            [] => String::new(),
            rest => format!("    memcpy(state->w, {0}, sizeof {0});\n", listing.table(rest)?),
        };
        let id = identifier(name);
        let version = env!("CARGO_PKG_VERSION");
        let upper = id.to_uppercase();
        let first = listing.place(1);
        let header = format!(
            r#"/* A model exported by blockid {version}. */
#ifndef {upper}_MODEL_H
#define {upper}_MODEL_H

#ifdef __cplusplus
extern "C" {{
#endif

#define {upper}_INPUTS {inputs}
#define {upper}_OUTPUTS {outputs}
#define {upper}_DT {dt:?}

/* In UTF-8. */
extern const char *const {id}_input_names[{upper}_INPUTS];
extern const char *const {id}_output_names[{upper}_OUTPUTS];

/* The state, and room to work in. It may be copied. */
typedef struct {{
    double w[{size}];
}} {id}_state;

/* Sets the steady state of the inputs u. */
void {id}_init({id}_state *state, const double *u);

/* Sets the state at rest. */
void {id}_rest({id}_state *state);

/* Writes the outputs at this sample to y, and applies the inputs u until the next. */
void {id}_step({id}_state *state, const double *u, double *y);

#ifdef __cplusplus
}}
#endif

#endif
"#,
            inputs = self.inputs(),
            outputs = self.outputs(),
            dt = self.dt(),
            size = listing.size(),
        );
        let outputs: String = program
            .outputs
            .iter()
            .enumerate()
            .map(|(i, signal)| format!("    y[{i}] = {};\n", listing.value(signal.0)))
            .collect();
        let widest = match listing.widest_inverse {
            0 => String::new(),
            count => format!("enum {{ WIDEST = {count} }};\n\n"),
        };
        let source = format!(
            r#"/* A model exported by blockid {version}. */
#include "{name}.h"

#include <math.h>
#include <string.h>

const char *const {id}_input_names[] = {{{input_names}}};
const char *const {id}_output_names[] = {{{output_names}}};

{widest}{preamble}
void {id}_rest({id}_state *state) {{
    memset(state, 0, sizeof *state);
{rest}}}

void {id}_init({id}_state *state, const double *u) {{
    double *w = state->w;
    memset(state, 0, sizeof *state);
    memcpy(w + {first}, u, {upper}_INPUTS * sizeof *u);
{settle_lines}}}

void {id}_step({id}_state *state, const double *u, double *y) {{
    double *w = state->w;
    memcpy(w + {first}, u, {upper}_INPUTS * sizeof *u);
{step_lines}{outputs}}}
"#,
            input_names = literals(self.input_names()),
            output_names = literals(self.output_names()),
            preamble = listing.preamble(),
        );
        Ok(CSource { header, source })
    }
}
