//! The hash by which a run is known.

use serde::{Serialize, Serializer};
use serde_json::Value;
use sha2::{Digest, Sha256};

/// The order of the keys does not count, and a null is the same as no key.
pub fn fingerprint(settings: &Value) -> String {
    let json = serde_json::to_vec(&Canonical(settings)).expect("all keys are strings");
    format!("{:x}", Sha256::digest(json))
}

struct Canonical<'a>(&'a Value);

impl Serialize for Canonical<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Object(keys) => {
                let mut given: Vec<_> = keys.iter().filter(|(_, value)| !value.is_null()).collect();
                given.sort_unstable_by_key(|(key, _)| *key);
                out.collect_map(given.into_iter().map(|(key, value)| (key, Canonical(value))))
            }
            Value::Array(items) => out.collect_seq(items.iter().map(Canonical)),
            other => other.serialize(out),
        }
    }
}

#[test]
fn only_the_values_count() {
    use serde_json::json;
    let plain = fingerprint(&json!({"a": 1, "b": {"c": [2, null], "d": 3}}));
    assert_eq!(plain, fingerprint(&json!({"b": {"d": 3, "e": null, "c": [2, null]}, "a": 1})));
    assert_ne!(plain, fingerprint(&json!({"a": 1, "b": {"c": [null, 2], "d": 3}})));
}
