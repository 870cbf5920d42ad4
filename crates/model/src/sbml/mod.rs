//! SBML, levels 2 and 3.

mod math;
mod network;
mod rates;
mod xml;

use rustc_hash::FxHashMap;

use crate::{Error, Model, Place};
use math::Math;
use xml::Element;

pub(crate) fn read(model: &mut Model, file_name: &str, text: String) -> Result<(), Error> {
    let file = Place::whole(file_name, text);
    let file = file.of(file.text().trim_start());
    let document = xml::parse(&file)?;
    let root = Element::root(&document, &file);
    if root.tag() != "sbml" {
        return Err(root.error(format!("this is not SBML: its root is `{}`, not `sbml`", root.tag())));
    }
    if !matches!(root.attribute("level"), Some("2" | "3")) {
        return Err(root
            .error("only SBML levels 2 and 3 are read")
            .help("libSBML and COPASI can convert level 1"));
    }
    let content = root.child("model").ok_or_else(|| root.error("this SBML file holds no `model`"))?;
    refuse_untreatable(root, content)?;
    model.event = content.list("listOfEvents").next().map(|event| event.refusal("an event"));
    if let Some(name) = content.attribute("name").or(content.attribute("id")).filter(|name| !name.is_empty())
    {
        model.name = name.into();
    }
    let math =
        Math { model, functions: Default::default(), aliases: FxHashMap::default(), rates: Vec::new() };
    network::read(math, content, root.attribute("level") == Some("2"))
}

fn refuse_untreatable(root: Element, content: Element) -> Result<(), Error> {
    if let Some(rule) = content.list("listOfRules").find(|rule| rule.tag() == "algebraicRule") {
        return Err(rule.refusal("an algebraic rule"));
    }
    if let Some(reaction) = content.list("listOfReactions").find(|reaction| reaction.flag("fast")) {
        return Err(reaction.refusal("a fast reaction, which is an algebraic rule,"));
    }
    // Ports only offer parts to other models. Flux balance needs no flag to leave out the rate laws.
    let changes_meaning = |element: &Element| {
        let package = element.package();
        element.tag() != "listOfPorts"
            && package.is_some_and(|(uri, name)| {
                root.requires(uri) || name == "fbc" && element.tag() == "listOfObjectives"
            })
    };
    match content.children().find(changes_meaning) {
        Some(element) => {
            Err(element.refusal(&format!("the package `{}`", element.package().unwrap_or_default().1)))
        }
        None => Ok(()),
    }
}
