//! What a manifest holds that this version does not know, and must not lose.

use std::collections::BTreeSet;

use serde::Deserialize;
use serde_json::{Value, json};
use stoop_model::manifest::Manifest;
use stoop_model::part::Digest;

/// `new` with the unknown fields of the manifest `old`, unless that has none.
pub fn carried_over(old: &Value, new: &Manifest) -> Option<Value> {
    let known = json!(Manifest::deserialize(old).ok()?);
    let plain = json!(new);
    let mut merged = plain.clone();
    carry(old, &known, &mut merged);
    (merged != plain).then_some(merged)
}

/// Copies into `new` the fields that `old` has and `known` lacks. They go with what holds them: a
/// feed or a mode is found again by its name, and one that is gone takes its fields with it.
fn carry(old: &Value, known: &Value, new: &mut Value) {
    match (old, known, new) {
        (Value::Object(old), Value::Object(known), Value::Object(new)) => {
            for (name, value) in old {
                match (known.get(name), new.get_mut(name)) {
                    (Some(known), Some(new)) => carry(value, known, new),
                    (None, None) => _ = new.insert(name.clone(), value.clone()),
                    _ => {}
                }
            }
        }
        (Value::Array(old), Value::Array(known), Value::Array(new)) => {
            for (old, known) in old.iter().zip(known) {
                if let Some(new) = new.iter_mut().find(|new| new["name"] == known["name"]) {
                    carry(old, known, new);
                }
            }
        }
        _ => {}
    }
}

/// Every hash in the text of a manifest, whichever field holds it and whatever its format.
pub fn hashes_in(manifest: &[u8]) -> BTreeSet<Digest> {
    let words = manifest.split(|byte| !byte.is_ascii_hexdigit());
    words.filter_map(|word| Digest::try_from(String::from_utf8(word.into()).ok()?).ok()).collect()
}
