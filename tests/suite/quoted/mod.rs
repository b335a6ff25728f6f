//! Holds the numbers in the README and in `docs/` to `results/` and to `benches/measured.csv`.
//! `make accept` writes them in.

mod measured;
mod page;
mod papers;
mod peers;
mod readme;
mod stored;

use page::Page;

use crate::support::repository;

/// A page, and the list of what it quotes.
type Ledger = (&'static str, fn(&mut Page));

const PAGES: [Ledger; 7] = [
    ("README.md", readme::readme),
    ("docs/qi2009.md", papers::qi),
    ("docs/jeng2008.md", papers::jeng),
    ("docs/chen.md", papers::chen),
    ("docs/biagiola2011.md", papers::biagiola),
    ("docs/performance.md", measured::performance),
    ("docs/fitting.md", measured::fitting),
];

fn checked(text: &str, ledger: fn(&mut Page)) -> Page {
    let mut page = Page::new(text);
    ledger(&mut page);
    page
}

fn read(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap()
}

#[test]
fn every_quoted_number_is_the_stored_one() {
    let accept = std::env::var_os("BLOCKID_ACCEPT").is_some();
    let mut faults = Vec::new();
    for (path, ledger) in PAGES {
        let page = checked(&read(path), ledger);
        let named = |lines: Vec<String>| lines.into_iter().map(|line| format!("{path}: {line}"));
        faults.extend(named(page.faults()));
        if accept {
            named(page.outdated()).for_each(|line| println!("{line}"));
            std::fs::write(repository(path), page.renewed()).unwrap();
        } else {
            faults.extend(named(page.outdated()));
        }
    }
    assert!(faults.is_empty(), "`make accept` renews the numbers\n{}", faults.join("\n"));
}

#[test]
fn a_changed_number_a_lost_sentence_and_a_number_from_nowhere_all_fail() {
    let ledger = |page: &mut Page| {
        page.holds("scores {} and {}%", ["−0.50".into(), "1,200".into()]);
        page.has_no_other_numbers_in("## Findings");
    };
    let right = "In 2009.\n## Findings\nIn Fig. 2 and [eq. (6)](a1.md) `p2` scores −0.50 and\n1,200%.\n## Next\n7";
    let failures = |old: &str, new: &str| {
        let page = checked(&right.replace(old, new), ledger);
        (page.outdated().len(), page.faults().len(), page.renewed() == right)
    };
    assert_eq!(failures("In 2009", "In 2009"), (0, 0, true));
    assert_eq!(failures("−0.50", "0.5"), (1, 0, true));
    assert_eq!(failures("scores", "has"), (0, 3, false));
    assert_eq!(failures("%.", "%, or 4.5 times more."), (0, 1, false));

    for (path, ledger) in PAGES {
        let text = read(path);
        let place = checked(&text, ledger).last_number();
        let changed = format!("{}7{}", &text[..place], &text[place..]);
        assert!(!checked(&changed, ledger).outdated().is_empty(), "{path}");
    }
}
