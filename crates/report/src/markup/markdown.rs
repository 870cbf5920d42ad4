//! A page as GitHub-flavoured Markdown, with its figures in files beside it.

use super::page::{Element, Page, Table, url};
use super::{Line, Span, escape_xml, printable};

pub(crate) fn render(page: &Page) -> String {
    format!("# {}\n\n{}", escape(&page.title), elements(&page.elements))
}

fn elements(elements: &[Element]) -> String {
    elements.iter().map(element).collect::<Vec<_>>().join("\n")
}

fn element(element: &Element) -> String {
    match element {
        Element::Heading(text) => format!("## {}\n", escape(text)),
        Element::Paragraph(text) => format!("{}\n", without_block_marker(&line(text))),
        Element::Remark(text) => format!("> {}\n", without_block_marker(&escape(text))),
        Element::Command(command) => fenced("sh", command),
        Element::Table(rows) => table(rows),
        Element::Math(equations) => {
            equations.iter().map(|equation| fenced("math", &equation.latex)).collect::<Vec<_>>().join("\n")
        }
        Element::Figure(figure) => {
            let caption = escape(&figure.caption);
            format!("![{caption}]({})\n\n*{caption}*\n", url(&figure.name))
        }
        Element::Folded(summary, inner) => {
            format!(
                "<details><summary>{}</summary>\n\n{}\n</details>\n",
                escape_xml(summary),
                elements(inner)
            )
        }
    }
}

fn table(table: &Table) -> String {
    let row = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    // A table is cut into cells before anything else is read, so even code has its bars escaped.
    let cell =
        |lines: &Vec<Line>| lines.iter().map(line).collect::<Vec<_>>().join("<br>").replace('|', "\\|");
    let headings = row(table.headings.iter().map(|heading| escape(heading)).collect());
    let rule = row(vec!["---".to_owned(); table.headings.len()]);
    [headings, rule]
        .into_iter()
        .chain(table.rows.iter().map(|cells| row(cells.iter().map(cell).collect())))
        .collect()
}

fn line(line: &Line) -> String {
    let span = |span: &Span| match span {
        Span::Text(text) => escape(text),
        Span::Code(code) | Span::Strong(code, _) if code.trim().is_empty() => String::new(),
        Span::Code(code) => {
            let (code, fence) = (printable(code).collect::<String>(), fence(code, 1));
            let space = if fence.len() > 1 { " " } else { "" };
            format!("{fence}{space}{code}{space}{fence}")
        }
        // Emphasis cannot start with a space.
        Span::Strong(text, _) => {
            format!("{}**{}**", if text.starts_with(' ') { " " } else { "" }, escape(text.trim()))
        }
        Span::Link(text, page) => format!("[{}]({}.md)", escape(text), url(page)),
    };
    line.0.iter().map(span).collect()
}

/// At least `least` backticks, and more than any run of them in `code`.
fn fence(code: &str, least: usize) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn fenced(language: &str, code: &str) -> String {
    let fence = fence(code, 3);
    format!("{fence}{language}\n{}\n{fence}\n", printable(code).collect::<String>())
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in printable(text) {
        match character {
            // Not every Markdown dialect lets a backslash escape these.
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '#' | '~' | '$' => escaped.extend(['\\', character]),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Keeps a paragraph from being read as a list, a rule or indented code.
fn without_block_marker(paragraph: &str) -> String {
    let paragraph = paragraph.trim_start();
    let (digits, rest) = paragraph.split_at(paragraph.find(|c: char| !c.is_ascii_digit()).unwrap_or(0));
    let markers: &[char] = if digits.is_empty() { &['-', '+', '=', '|'] } else { &['.', ')'] };
    if rest.starts_with(markers) { format!("{digits}\\{rest}") } else { paragraph.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_become_markup() {
        let paragraph = |line: Line| element(&Element::Paragraph(line));
        assert_eq!(paragraph("[a](b) <i>*x*\n# y".into()), "\\[a\\](b) &lt;i&gt;\\*x\\* \\# y\n");
        assert_eq!(paragraph("    1. one".into()), "1\\. one\n");
        assert_eq!(paragraph(Line::default().code("a`b")), "`` a`b ``\n");
        let cells = vec![vec![vec![Line::from("a|b").code("|x|")]]];
        assert_eq!(table(&Table::new(&["h"], cells)), "| h |\n| --- |\n| a\\|b`\\|x\\|` |\n");
    }
}
