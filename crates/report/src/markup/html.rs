//! A page as one HTML file that needs nothing else.

use super::page::{Element, Page, Table, url};
use super::{Line, Span, Tone, escape_xml as escape};
use crate::plot::Illustration;

const STYLE: &str = include_str!("../../web/page.css");
const SCRIPT: &str = include_str!("../../web/readout.js");
/// The page may load nothing, whatever it holds.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub(crate) fn render(page: &Page) -> String {
    let title = escape(&page.title);
    let mut contents = String::new();
    let mut body = String::new();
    for (index, part) in page.elements.iter().enumerate() {
        if let Element::Heading(heading) = part {
            contents += &format!("<a href=\"#part-{index}\">{}</a>\n", escape(heading));
        }
        body += &element(part, index);
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n\
         <body>\n<h1>{title}</h1>\n<nav>\n{contents}</nav>\n<main>\n{body}</main>\n\
         <script type=\"module\">\n{SCRIPT}</script>\n</body>\n</html>\n"
    )
}

fn element(part: &Element, index: usize) -> String {
    match part {
        Element::Heading(text) => format!("<h2 id=\"part-{index}\">{}</h2>\n", escape(text)),
        Element::Paragraph(text) => format!("<p>{}</p>\n", line(text)),
        Element::Remark(text) => format!("<p class=\"remark\">{}</p>\n", escape(text)),
        Element::Command(command) => format!("<pre><code>{}</code></pre>\n", escape(command)),
        Element::Table(rows) => table(rows),
        Element::Math(equations) => {
            let display = |math: &crate::Math| {
                format!("<math display=\"block\" alttext=\"{}\">{}</math>\n", escape(&math.text), math.mathml)
            };
            format!("<div class=\"math\">\n{}</div>\n", equations.iter().map(display).collect::<String>())
        }
        Element::Figure(illustration) => figure(illustration),
        Element::Folded(summary, inner) => {
            let inner: String = inner.iter().map(|part| element(part, index)).collect();
            format!("<details>\n<summary>{}</summary>\n{inner}</details>\n", escape(summary))
        }
    }
}

fn figure(Illustration { caption, svg, readout, .. }: &Illustration) -> String {
    let hint = if readout == "[]" { "" } else { " <span class=\"hint\">Point at it to read values.</span>" };
    // A `<` can stand only inside the JSON's strings, where this escape keeps it from closing the element.
    let data = readout.replace('<', "\\u003c");
    format!(
        "<figure>\n{svg}<script type=\"application/json\">{data}</script>\n<figcaption>{}{hint}</figcaption>\n</figure>\n",
        escape(caption)
    )
}

fn table(table: &Table) -> String {
    let headings: String =
        table.headings.iter().map(|heading| format!("<th>{}</th>", escape(heading))).collect();
    let cell =
        |lines: &Vec<Line>| format!("<td>{}</td>", lines.iter().map(line).collect::<Vec<_>>().join("<br>"));
    let row = |cells: &Vec<Vec<Line>>| format!("<tr>{}</tr>\n", cells.iter().map(cell).collect::<String>());
    let rows: String = table.rows.iter().map(row).collect();
    format!(
        "<div class=\"table\"><table>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table></div>\n"
    )
}

fn line(line: &Line) -> String {
    let span = |span: &Span| match span {
        Span::Text(text) => escape(text),
        Span::Code(code) => format!("<code>{}</code>", escape(code)),
        Span::Strong(text, tone) => {
            let class = match tone {
                Tone::Neutral => "",
                Tone::Good => " class=\"good\"",
                Tone::Doubtful => " class=\"doubtful\"",
                Tone::Bad => " class=\"bad\"",
            };
            format!("<strong{class}>{}</strong>", escape(text))
        }
        Span::Link(text, page) => format!("<a href=\"{}.html\">{}</a>", url(page), escape(text)),
    };
    line.0.iter().map(span).collect()
}
