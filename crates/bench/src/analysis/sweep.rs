//! Sweeps are read from the labels: tasks, or methods, that have one name and the same keys, and
//! differ in the values. So one can come from a grid, from several options, or from a study of any
//! release.

use std::collections::HashMap;

use blockid_core::common::settings::key_of;

/// A label on its own is a sweep of one point.
pub struct Sweep<'a> {
    /// Its labels without the settings that vary.
    pub name: String,
    /// Those that vary.
    pub keys: Vec<String>,
    pub labels: Vec<&'a str>,
}

/// The name and the settings in `NAME:KEY=VALUE:KEY=VALUE`. A later value takes the place of an
/// earlier one.
fn parts(label: &str) -> (&str, Vec<(String, String)>) {
    let (name, rest) = label.split_once(':').unwrap_or((label, ""));
    let mut settings: Vec<(String, String)> = Vec::new();
    for (at, piece) in rest.split_inclusive([':', ',']).enumerate() {
        match (piece.split_once('='), settings.last_mut()) {
            (Some((key, value)), _) => {
                settings.retain(|(known, _)| key_of(known) != key_of(key));
                settings.push((key.trim().into(), value.into()));
            }
            (None, Some((_, value))) if at > 0 => *value += piece,
            _ => return (label, Vec::new()),
        }
    }
    settings
        .iter_mut()
        .for_each(|(_, value)| value.truncate(value.trim_end_matches([':', ',']).len()));
    (name, settings)
}

pub fn value_of(label: &str, key: &str) -> Option<String> {
    parts(label)
        .1
        .into_iter()
        .find(|(known, _)| key_of(known) == key_of(key))
        .map(|(_, value)| value)
}

/// The sweeps among these labels, in the order of their first labels. A label may come more than
/// once.
pub fn sweeps<'a>(labels: impl IntoIterator<Item = &'a str>) -> Vec<Sweep<'a>> {
    let mut groups = Vec::<Vec<&str>>::new();
    let mut places = HashMap::new();
    for label in labels {
        let (name, settings) = parts(label);
        let mut keys: Vec<String> = settings.iter().map(|(key, _)| key_of(key)).collect();
        keys.sort();
        let place = *places.entry((name, keys)).or_insert(groups.len());
        groups.resize(groups.len().max(place + 1), Vec::new());
        if !groups[place].contains(&label) {
            groups[place].push(label);
        }
    }
    let sweep = |labels: Vec<&'a str>| {
        let (name, settings) = parts(labels[0]);
        let varies = |(key, value): &(String, String)| {
            labels.iter().any(|label| value_of(label, key).as_ref() != Some(value))
        };
        let (varying, fixed): (Vec<_>, Vec<_>) = settings.into_iter().partition(varies);
        let name = match varying[..] {
            [] => labels[0].into(),
            _ => fixed
                .iter()
                .fold(name.to_owned(), |name, (key, value)| format!("{name}:{key}={value}")),
        };
        Sweep { name, keys: varying.into_iter().map(|(key, _)| key).collect(), labels }
    };
    groups.into_iter().map(sweep).collect()
}

impl Sweep<'_> {
    /// The values that a label has for the varying settings, apart from one:
    /// `noise = 0.1, samples = 500`.
    pub fn position(&self, label: &str, without: &str) -> String {
        let others = self.keys.iter().filter(|key| *key != without);
        let pairs = others.filter_map(|key| Some(format!("{key} = {}", value_of(label, key)?)));
        pairs.collect::<Vec<_>>().join(", ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_with_one_name_and_the_same_keys_are_a_sweep() {
        let labels = [
            "a:n=1:p=0.5,0.8",
            "a",
            "a:p=0.5,0.8,n=2",
            "a:n=1",
            "b: two words",
            "c:url=x://y",
            "c:url=z",
        ];
        let grouped = sweeps(labels)
            .into_iter()
            .map(|sweep| format!("{} {:?} {}", sweep.name, sweep.keys, sweep.labels.len()));
        let expected = [
            r#"a:p=0.5,0.8 ["n"] 2"#,
            "a [] 1",
            "a:n=1 [] 1",
            "b: two words [] 1",
            r#"c ["url"] 2"#,
        ];
        assert_eq!(grouped.collect::<Vec<_>>(), expected);
        assert_eq!(value_of(labels[5], "url").unwrap(), "x://y");
    }
}
