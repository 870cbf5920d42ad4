//! XML elements that know their place in the file.

use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashSet;

use crate::{Cause, Error, Place, limits};

/// No entity is ever declared, so none is fetched or expanded.
pub(super) fn parse(file: &Place) -> Result<Document<'_>, Error> {
    let text = file.text();
    if let Some(at) = text.find("<!ENTITY") {
        return Err(file
            .part(at..at + "<!ENTITY".len())
            .error("XML entities are not read, and SBML has no use for them"));
    }
    check_crowding(file)?;
    let options = ParsingOptions { allow_dtd: true, nodes_limit: limits::XML_NODES, entity_resolver: None };
    Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => {
            Error::new(format!("{} has more than {} XML nodes", file.file(), limits::XML_NODES))
        }
        roxmltree::Error::NoRootNode => Error::new(format!("{} holds no XML", file.file())),
        roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
            let end = text.trim_end().len();
            file.part(end.saturating_sub(1)..end).error("the file ends inside an element")
        }
        _ => {
            let at = file.offset(error.pos().row as usize, error.pos().col as usize);
            let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
            file.part(at..at + 1)
                .error(format!("this is not well-formed XML: {cause}"))
                .because(Cause::Syntax)
        }
    })
}

/// The parser compares each attribute of an element with all the others, and so too the namespaces in force.
fn check_crowding(file: &Place) -> Result<(), Error> {
    let most = limits::XML_ATTRIBUTES;
    let is_crowded = |tag: &&str| {
        let values = tag.split('=').skip(1).filter(|rest| rest.trim_start().starts_with(['"', '\'']));
        tag.len() > most && !tag.starts_with('!') && values.count() > most
    };
    if let Some(tag) = file.text().split('<').find(is_crowded) {
        return Err(file.of(tag).error(format!("this element has more than {most} attributes")));
    }
    let mut prefixes = FxHashSet::default();
    for prefix in file.text().split("xmlns:").skip(1).filter_map(|rest| rest.split('=').next()) {
        if prefixes.insert(prefix) && prefixes.len() > most {
            return Err(file.of(prefix).error(format!("the file has more than {most} namespace prefixes")));
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: Node<'a, 'a>,
    file: &'a Place,
}

impl<'a> Element<'a> {
    pub fn root(document: &'a Document<'a>, file: &'a Place) -> Self {
        Self { node: document.root_element(), file }
    }

    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// The address and the name of the level 3 package that this element belongs to.
    pub fn package(self) -> Option<(&'a str, &'a str)> {
        let uri = self.node.tag_name().namespace()?;
        let name = uri.strip_prefix("http://www.sbml.org/sbml/level3/")?.split('/').nth(1)?;
        (name != "core").then_some((uri, name))
    }

    /// Whether this root says that the package at `uri` changes the meaning of the model.
    pub fn requires(self, uri: &str) -> bool {
        matches!(self.node.attribute((uri, "required")), Some("true" | "1"))
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        let own = self
            .node
            .attributes()
            .find(|attribute| attribute.name() == name && attribute.namespace().is_none());
        own.map(|attribute| attribute.value().trim())
    }

    pub fn required(self, name: &str) -> Result<&'a str, Error> {
        self.attribute(name).ok_or_else(|| self.error(format!("this `{}` has no `{name}`", self.tag())))
    }

    pub fn flag(self, name: &str) -> bool {
        matches!(self.attribute(name), Some("true" | "1"))
    }

    /// The elements inside this one, but for notes and annotations.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let elements = self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self });
        elements.filter(|child| !matches!(child.tag(), "notes" | "annotation" | "annotation-xml"))
    }

    pub fn child(self, tag: &str) -> Option<Self> {
        self.children().find(|child| child.tag() == tag)
    }

    /// The items of the list with that tag.
    pub fn list(self, tag: &'a str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag).flat_map(Self::children)
    }

    /// The runs of text directly inside this element.
    pub fn texts(self) -> impl Iterator<Item = &'a str> {
        self.node
            .children()
            .filter(Node::is_text)
            .filter_map(|node| node.text())
            .map(str::trim)
            .filter(|text| !text.is_empty())
    }

    /// The text inside every element with that tag, at any depth.
    pub fn all_texts(self, tag: &'a str) -> impl Iterator<Item = &'a str> {
        self.node
            .descendants()
            .filter(move |node| node.tag_name().name() == tag)
            .filter_map(|node| Some(node.text()?.trim()))
    }

    pub fn place(self) -> Place {
        self.file.part(self.node.range())
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        self.place().error(message)
    }

    pub fn refusal(self, what: &str) -> Error {
        self.error(format!("{what} cannot be treated"))
            .because(Cause::Unsupported)
            .help("only ordinary differential equations are read")
    }
}
