//! An overview of several reports.

use super::{Document, PAGE, errata, gist, page_files};
use crate::markup::page::{Element, Page, Table};
use crate::markup::{Block, Line, Record, Tone, terminal};
use crate::number::counted;
use crate::summary::claims::{VERDICTS, statement, tally};
use crate::{Claim, File, SummaryOptions, Verdict};

/// `index` and `errata`, each as Markdown and HTML, for the folder that holds the documents' own folders.
pub fn index_files(documents: &[Document]) -> Vec<File> {
    let mut files = page_files("index", index(documents));
    files.extend(page_files(errata::NAME, errata::page(documents)));
    files
}

pub(super) fn link(document: &Document) -> Line {
    Line::link(&document.name, format!("{}/{PAGE}", document.name))
}

fn index(documents: &[Document]) -> Page {
    let counts = |claims: &[&Claim]| {
        VERDICTS.map(|verdict| claims.iter().filter(|claim| claim.verdict == verdict).count().to_string())
    };
    let row = |document: &Document| {
        let name = if document.error.is_some() { Line::from(&document.name) } else { link(document) };
        let counts = counts(&document.claims().collect::<Vec<_>>()).map(|count| vec![count.into()]);
        [vec![name], vec![Line::from(&document.title)]]
            .into_iter()
            .chain(counts)
            .chain([troubles(document)])
            .collect()
    };
    let mut rows: Vec<Vec<Vec<Line>>> = documents.iter().map(row).collect();
    let all: Vec<&Claim> = documents.iter().flat_map(Document::claims).collect();
    let strong = |text: String| vec![Line::strong(text, Tone::Neutral)];
    let totals = [strong("All".to_owned()), Vec::new()].into_iter().chain(counts(&all).map(strong));
    rows.push(totals.chain([Vec::new()]).collect());

    let headings = ["Report", "Model", "Proved", "Refuted", "Empty", "Undecided", "Remarks"];
    let introduction =
        Line::from(format!("{}, with {}. ", counted(documents.len(), "model", "models"), tally(&all)))
            .text("Statements that are expected to fail are explained in the ")
            .then(Line::link("errata", errata::NAME))
            .text(".");
    let mut elements = vec![
        Element::Paragraph(introduction),
        Element::Heading("Claims by verdict".to_owned()),
        Element::Table(Table::new(&headings, rows)),
    ];
    for (verdict, heading) in [
        (Verdict::Undecided, "Undecided claims"),
        (Verdict::Refuted, "Refuted claims"),
        (Verdict::Empty, "Claims about no point"),
    ] {
        let mut rows = Vec::new();
        for document in documents {
            let row = |claim: &Claim| {
                [link(document), Line::from(&claim.name), statement(claim)].map(|line| vec![line]).to_vec()
            };
            rows.extend(document.claims().filter(|claim| claim.verdict == verdict).map(row));
        }
        if !rows.is_empty() {
            elements.push(Element::Heading(heading.to_owned()));
            elements.push(Element::Table(Table::new(&["Report", "Claim", "Statement"], rows)));
        }
    }
    Page { title: "Reports".to_owned(), elements }
}

/// What went wrong in a report.
fn troubles(document: &Document) -> Vec<Line> {
    let brief = |error: &str| format!(" {}", gist(error));
    let unread = document.error.iter().map(|error| Line::strong("Not read:", Tone::Bad).text(brief(error)));
    let failed = document.parts.iter().filter_map(|part| {
        let error = part.result.as_ref().err()?;
        Some(Line::strong(format!("{}, no result:", part.title), Tone::Doubtful).text(brief(error)))
    });
    let unexpected = document.claims().filter(|claim| !claim.as_expected()).map(|claim| {
        let (found, expected) = (claim.verdict.name(), claim.expected.name());
        Line::strong("Not as expected:", Tone::Bad)
            .text(format!(" “{}” is {found}, not {expected}.", claim.name))
    });
    let doubted = document.parts.iter().filter_map(|part| {
        let doubts = part.result.as_ref().ok()?.coded_warnings().filter(|(code, _)| code.is_doubt());
        let codes: Vec<&str> = doubts.map(|(code, _)| code.name()).collect();
        let heading = Line::strong(format!("{}, doubtful:", part.title), Tone::Doubtful);
        (!codes.is_empty()).then(|| heading.text(format!(" {}", codes.join(", "))))
    });
    unread.chain(failed).chain(doubted).chain(unexpected).collect()
}

/// One entry for each report, with what went wrong in it, in lines that each end in a newline.
pub fn documents_summary(documents: &[Document], options: &SummaryOptions) -> String {
    let record = |document: &Document| {
        let parts =
            counted(document.parts.iter().filter(|part| part.result.is_ok()).count(), "part", "parts");
        let head = format!("{parts}; {}", tally(&document.claims().collect::<Vec<_>>()));
        Record {
            label: Line::strong(&document.name, Tone::Neutral),
            head: if document.error.is_some() { "no report".into() } else { head.into() },
            details: troubles(document),
        }
    };
    let written = documents.iter().filter(|document| document.error.is_none()).count();
    let blocks = [
        Block::Paragraph(Line::strong(counted(written, "report", "reports"), Tone::Neutral).text(":")),
        Block::Records([""; 3], documents.iter().map(record).collect()),
    ];
    terminal::render(&blocks, options)
}
