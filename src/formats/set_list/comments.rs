//! The comments of one table, which go where the table goes.

use std::collections::BTreeMap;

/// The key of the comments at the end of the file.
pub const END: &str = "\n";

/// By key: the lines above it, and what follows on its own line. The heading's key is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comments(pub(super) BTreeMap<String, (String, String)>);

impl Comments {
    /// Takes over those of a key of another table. Any that are here already stay.
    pub(super) fn adopt(&mut self, key: &str, other: &mut Self, others_key: &str) {
        let Some((above, beside)) = other.0.remove(others_key) else { return };
        if let Some((own, _)) = self.0.get_mut(key) {
            *own = Vec::from_iter([&*own, &above, &beside].into_iter().flat_map(|text| text.lines())).join("\n");
        } else {
            self.0.insert(key.into(), (above, beside));
        }
    }
}
