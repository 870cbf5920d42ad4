//! Reports, their index and their errata.

use bifurc_report::{
    Document, Outcome, Part, Quantity, SummaryOptions, documents_json, documents_summary, index_files,
};

use crate::samples::{self, HOSTILE, text};

fn document(title: &str, outcomes: Vec<Outcome>) -> Document {
    let mut document = Document::default();
    (document.name, document.title, document.description) =
        ("normal form".into(), title.into(), title.into());
    document.parameters = vec![Quantity::new(title, Some("1/4".into()), None)];
    document.parts = vec![Part::new("Orbits", "bifurc cycles", Err("the budget ran out".into()))];
    let part = |outcome: Outcome| Part::new(title, format!("bifurc {}", outcome.command.name()), Ok(outcome));
    document.parts.extend(outcomes.into_iter().map(part));
    document
}

#[test]
fn a_failed_part_loses_no_other() {
    let document = document("Normal form", samples::all());
    let files = document.files();
    for page in ["report.md", "report.html"] {
        for phrase in ["the budget ran out", "bifurc diagram", "Bogdanov-Takens at", "l1 ~ 193.588"] {
            assert!(text(&files, page).contains(phrase), "no {phrase} in {page}");
        }
    }
    assert!(text(&files, "report.html").contains("<mi>omega</mi><mo>=</mo><mi>mu</mi></math>"));

    let documents = [document];
    let json: serde_json::Value = serde_json::from_str(&documents_json(&documents)).unwrap();
    assert_eq!(json["reports"][0]["parts"][0]["error"], "the budget ran out");
    assert_eq!(json["reports"][0]["parts"][1]["result"]["command"], "diagram");
    assert!(
        documents_summary(&documents, &SummaryOptions::default()).contains("Orbits, no result: the budget")
    );
}

#[test]
fn the_markdown_refers_to_exactly_the_figures_that_are_written() {
    let files = document("Normal form", samples::all()).files();
    let images = text(&files, "report.md").lines().filter(|line| line.starts_with("!["));
    let linked: Vec<&str> = images.filter_map(|line| line.rsplit_once("](")?.1.strip_suffix(')')).collect();
    let written: Vec<&str> =
        files.iter().map(|file| file.name.as_str()).filter(|name| name.ends_with(".svg")).collect();
    assert_eq!(linked, written);
    assert!(written.contains(&"figures/portrait.svg") && written.contains(&"figures/portrait-7.svg"));
    assert_eq!(text(&files, "report.html").matches("<svg ").count(), written.len());
}

#[test]
fn the_index_counts_verdicts_and_the_errata_pair_them() {
    let files = index_files(&[document("Normal form", vec![samples::claims()])]);
    let row = "| [normal form](normal%20form/report.md) | Normal form | 1 | 1 | 0 | 1 |";
    assert!(text(&files, "index.md").contains(row));
    assert!(text(&files, "index.html").contains("href=\"normal%20form/report.html\""));
    let erratum = "| as printed | `l1 ~ 455.931`<br>**refuted** | `l1 ~ 193.588`<br>**proved** |";
    assert!(text(&files, "errata.md").contains(erratum));
}

#[test]
fn text_stays_text() {
    let documents = [document(HOSTILE, samples::all().iter().map(samples::hostile).collect())];
    for file in documents[0].files().into_iter().chain(index_files(&documents)) {
        let content = String::from_utf8(file.bytes).unwrap();
        assert!(!content.contains('\u{1b}') && !content.contains("\n# f"), "{}", file.name);
        // In Markdown, every other stretch between backticks is code.
        let live: String =
            if file.name.ends_with(".md") { content.split("``").step_by(2).collect() } else { content };
        assert!(!live.contains("<b>"), "{}", file.name);
    }
}
