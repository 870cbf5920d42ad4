//! The statements that specs expect to be refuted, beside what holds in their place.

use super::Document;
use super::index::link;
use crate::markup::Line;
use crate::markup::page::{Element, Page, Table};
use crate::summary::claims::{statement, verdict};
use crate::{Claim, Verdict};

pub(super) const NAME: &str = "errata";

const PREFACE: &str = "Each statement on this page is recorded in a spec as one that is expected not to hold. \
    Slips of this kind are ordinary in long calculations, and they can be traced only because the authors set out \
    their work in full. Each finding concerns the statement named, and nothing else in its source. A statement \
    counts as refuted only if it fails at a point that is proved to exist.";

const UNCORRECTED: &str = "The specs name no correction for these. Such a claim may be no one's error, and only \
    mark where a result or a criterion ceases to apply.";

pub(super) fn page(documents: &[Document]) -> Page {
    let mut elements = vec![Element::Paragraph(PREFACE.into())];
    let mut uncorrected = Vec::new();
    for document in documents {
        let mut rows = Vec::new();
        for claim in document.claims().filter(|claim| claim.expected == Verdict::Refuted) {
            match document.claims().find(|other| Some(&other.name) == claim.correction.as_ref()) {
                Some(correction) => rows.push(vec![source(claim), finding(claim), finding(correction)]),
                None => uncorrected.push(vec![vec![link(document)], source(claim), finding(claim)]),
            }
        }
        if !rows.is_empty() {
            elements.extend([
                Element::Heading(document.title.clone()),
                Element::Paragraph(
                    Line::from("The evidence is in the report on ").then(link(document)).text("."),
                ),
                Element::Table(Table::new(&["Claim", "As stated", "What holds"], rows)),
            ]);
        }
    }
    if !uncorrected.is_empty() {
        elements.extend([
            Element::Heading("Statements without a correction".to_owned()),
            Element::Paragraph(UNCORRECTED.into()),
            Element::Table(Table::new(&["Report", "Claim", "As stated"], uncorrected)),
        ]);
    }
    if elements.len() == 1 {
        elements = vec![Element::Paragraph("No spec has a claim that is expected to be refuted.".into())];
    }
    Page { title: "Errata".to_owned(), elements }
}

fn source(claim: &Claim) -> Vec<Line> {
    [&claim.name, &claim.note].into_iter().filter(|text| !text.is_empty()).map(Line::from).collect()
}

fn finding(claim: &Claim) -> Vec<Line> {
    vec![statement(claim), verdict(claim)]
}
