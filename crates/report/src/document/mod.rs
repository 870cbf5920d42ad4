//! Reports: everything that is known about a model, as Markdown and as HTML.

mod errata;
mod index;

use rayon::prelude::*;
use serde::{Serialize, Serializer};

use crate::files::stem;
use crate::markup::page::{Element, Page, Table, elements};
use crate::markup::{Block, Line, Tone, html, markdown};
use crate::plot::illustrations;
use crate::summary::blocks;
use crate::{Claim, Code, FORMAT, File, Math, Outcome};

pub use index::{documents_summary, index_files};

/// The name of a document's two pages, without the extension.
const PAGE: &str = "report";

/// A parameter or a variable, as the spec sets it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quantity {
    /// Its name.
    pub name: String,
    /// A parameter's value or a variable's initial value, in the spec's syntax.
    pub value: Option<String>,
    /// The ends of a parameter's range or of a variable's domain.
    pub interval: Option<[String; 2]>,
}

impl Quantity {
    /// The quantity called `name`.
    pub fn new(name: impl Into<String>, value: Option<String>, interval: Option<[String; 2]>) -> Self {
        Self { name: name.into(), value, interval }
    }
}

/// One operation of a report.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// Its heading.
    pub title: String,
    /// The command line that gives the same result.
    pub command: String,
    /// The result, or why there is none. In JSON, `result`, or `error` and `error_code`.
    #[serde(flatten, serialize_with = "result_or_error")]
    pub result: Result<Outcome, String>,
}

impl Part {
    /// The part headed `title`.
    pub fn new(
        title: impl Into<String>,
        command: impl Into<String>,
        result: Result<Outcome, String>,
    ) -> Self {
        Self { title: title.into(), command: command.into(), result }
    }
}

fn result_or_error<S: Serializer>(
    result: &Result<Outcome, String>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match result {
        Ok(outcome) => serializer.collect_map([("result", outcome)]),
        Err(error) => coded_error(&Some(error), serializer),
    }
}

fn coded_error<S: Serializer>(error: &Option<impl AsRef<str>>, serializer: S) -> Result<S::Ok, S::Error> {
    let texts = error.iter().map(AsRef::as_ref);
    serializer
        .collect_map(texts.flat_map(|text| [("error", text), ("error_code", Code::of_message(text).name())]))
}

/// The report on one model.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Document {
    /// Its folder among other reports, such as the stem of the spec's file.
    pub name: String,
    /// The model's name.
    pub title: String,
    /// The author's words on the model. An empty line starts a paragraph.
    pub description: String,
    /// The differential equations, then the definitions and the invariants.
    #[serde(skip)]
    pub equations: Vec<Math>,
    /// The parameters.
    #[serde(skip)]
    pub parameters: Vec<Quantity>,
    /// The state variables.
    #[serde(skip)]
    pub variables: Vec<Quantity>,
    /// The operations, in the order of the page.
    pub parts: Vec<Part>,
    /// Why the model could not be read, if it could not. Such a document is only a line in the index.
    #[serde(flatten, serialize_with = "coded_error")]
    pub error: Option<String>,
}

impl Document {
    /// The place in an index of a model that could not be read.
    pub fn unread(error: impl Into<String>) -> Self {
        Self { error: Some(error.into()), ..Self::default() }
    }

    /// The claims that were decided.
    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.parts.iter().filter_map(|part| part.result.as_ref().ok()).flat_map(|outcome| &outcome.claims)
    }

    /// `report.md` with its SVG figures, and `report.html`, which stands alone.
    pub fn files(&self) -> Vec<File> {
        self.pages(true)
    }

    /// The two pages, with text alone.
    pub fn files_without_figures(&self) -> Vec<File> {
        self.pages(false)
    }

    fn pages(&self, with_figures: bool) -> Vec<File> {
        let stems = self.figure_stems();
        let sections: Vec<_> = self
            .parts
            .par_iter()
            .zip(&stems)
            .map(|(part, stem)| section(part, with_figures.then_some(stem)))
            .collect();
        let elements = self.introduction().into_iter().chain(sections.into_iter().flatten()).collect();
        page_files(PAGE, Page { title: self.title.clone(), elements })
    }

    /// The start of the names of each part's figures. They are distinct even where file names ignore case.
    fn figure_stems(&self) -> Vec<String> {
        let mut stems: Vec<String> = Vec::new();
        for part in &self.parts {
            let mut stem = part.result.as_ref().map(stem).unwrap_or_default();
            if stems.iter().any(|earlier| earlier.to_lowercase() == stem.to_lowercase()) {
                stem += &format!("-{}", stems.len() + 1);
            }
            stems.push(stem);
        }
        stems
    }

    fn introduction(&self) -> Vec<Element> {
        let paragraphs =
            self.description.split("\n\n").map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
        let mut elements: Vec<Element> =
            paragraphs.filter(|text| !text.is_empty()).map(|text| Element::Paragraph(text.into())).collect();
        elements.push(Element::Heading("Model".to_owned()));
        let equations = vec![Element::Math(self.equations.clone())];
        elements.extend(folded_beyond(24, self.equations.len(), "equations", equations));
        for (headings, quantities, plural) in [
            (["Parameter", "Value", "Range"], &self.parameters, "parameters"),
            (["Variable", "Initial value", "Domain"], &self.variables, "variables"),
        ] {
            let code =
                |text: Option<String>| text.map(|text| Line::default().code(text)).into_iter().collect();
            let row = |Quantity { name, value, interval }: Quantity| {
                [Some(name), value, interval.map(|[lower, upper]| format!("[{lower}, {upper}]"))]
                    .map(code)
                    .to_vec()
            };
            let table = Table::new(&headings, quantities.iter().cloned().map(row).collect());
            if table.headings.len() > 1 {
                elements.extend(folded_beyond(24, quantities.len(), plural, vec![Element::Table(table)]));
            }
        }
        elements
    }
}

/// `elements` as they are, or folded away if they hold more than `limit` things.
fn folded_beyond(limit: usize, count: usize, plural: &str, elements: Vec<Element>) -> Vec<Element> {
    if count > limit { vec![Element::Folded(format!("{count} {plural}"), elements)] } else { elements }
}

/// `stem` starts the names of the figures, if there are to be any.
fn section(part: &Part, stem: Option<&str>) -> Vec<Element> {
    let mut section = vec![Element::Heading(part.title.clone()), Element::Command(part.command.clone())];
    let failure =
        |what: &str, why: &str| Element::Paragraph(Line::strong(what, Tone::Doubtful).text(" ").text(why));
    match &part.result {
        Ok(outcome) => {
            let (main, others) = match stem.map_or(Ok(Vec::new()), |stem| illustrations(outcome, stem)) {
                Ok(figures) => {
                    let mut figures = figures.into_iter().map(Element::Figure);
                    (figures.next(), figures.collect())
                }
                Err(error) => (Some(failure("No figure:", &error.to_string())), Vec::new()),
            };
            section.extend(main);
            section.extend(findings(outcome));
            section.extend(others);
        }
        Err(error) => section.push(failure("No result:", &gist(error))),
    }
    section
}

fn findings(outcome: &Outcome) -> Vec<Element> {
    let mut blocks = blocks(outcome);
    // A Jacobian's formulas are the entries of its matrix, named one by one for scripts.
    if outcome.subject.as_deref() == Some("jacobian") && !outcome.matrices.is_empty() {
        blocks.retain(|block| matches!(block, Block::Matrix(_)));
    }
    let formulas = blocks.iter().filter(|block| matches!(block, Block::Formula(_))).count();
    let has_values = outcome.formulas.iter().any(|formula| formula.value.is_some());
    blocks.extend(
        has_values
            .then(|| Block::Paragraph("The numbers after ≈ are for the parameters' own values.".into())),
    );
    folded_beyond(16, formulas, "formulas", elements(blocks))
}

/// An error on one line. A diagnostic keeps its cause, its place and its help, without the quoted source.
fn gist(error: &str) -> String {
    let mut lines = error.lines().map(str::trim);
    let mut gist = lines.next().unwrap_or_default().trim_start_matches("error: ").to_owned();
    for line in lines {
        if let Some(place) = line.strip_prefix("--> ") {
            gist += &format!(" ({place})");
        } else if let Some(help) = line.trim_start_matches("= ").strip_prefix("help: ") {
            gist += &format!("; {help}");
        }
    }
    gist
}

/// A page in both formats, with the figures that the Markdown refers to.
fn page_files(name: &str, page: Page) -> Vec<File> {
    let mut files = vec![
        File::new(format!("{name}.md"), markdown::render(&page)),
        File::new(format!("{name}.html"), html::render(&page)),
    ];
    for element in page.elements {
        if let Element::Figure(figure) = element {
            files.push(File::new(figure.name, figure.svg));
        }
    }
    files
}

/// All results of some reports as one JSON object, ending in a newline.
pub fn documents_json(documents: &[Document]) -> String {
    #[derive(Serialize)]
    struct Reports<'a> {
        format: u32,
        command: &'a str,
        reports: &'a [Document],
    }
    crate::json::written(&Reports { format: FORMAT, command: "report", reports: documents })
}
