//! The fields of a spec. Their values stay unread text, which keeps decimals exact and places known.

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::value::Value;

#[derive(Default, Deserialize)]
#[serde(rename = "Model", default, deny_unknown_fields, bound(deserialize = "'de: 'a"))]
pub(super) struct Spec<'a> {
    pub name: Option<Value<'a>>,
    pub description: Option<Value<'a>>,
    pub parameters: Entries<'a>,
    pub definitions: Entries<'a>,
    pub equations: Entries<'a>,
    pub domain: Entries<'a>,
    pub ranges: Entries<'a>,
    pub plane: Option<Value<'a>>,
    pub initial: Entries<'a>,
    pub invariants: Vec<Value<'a>>,
    pub infected: Vec<Value<'a>>,
    pub disease_free: Entries<'a>,
    pub new_infections: Entries<'a>,
    pub claims: Vec<Claim<'a>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))]
pub(super) struct Claim<'a> {
    pub name: Value<'a>,
    pub at: Option<Value<'a>>,
    #[serde(default)]
    pub r#where: Entries<'a>,
    pub unit: Option<Value<'a>>,
    #[serde(default)]
    pub given: Vec<Value<'a>>,
    pub says: Value<'a>,
    pub expect: Option<Value<'a>>,
    pub note: Option<Value<'a>>,
    pub correction: Option<Value<'a>>,
}

/// A map in its written order, with any duplicate keys.
#[derive(Default)]
pub(super) struct Entries<'a>(pub Vec<(Value<'a>, Value<'a>)>);

impl<'de: 'a, 'a> Deserialize<'de> for Entries<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries::default())
    }
}

impl<'de: 'a, 'a> Visitor<'de> for Entries<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a map in braces")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}
