//! File names that are safe on every system, made from any text.

const LONGEST_BYTES: usize = 80;
/// Windows treats these as devices, whatever the extension.
const DEVICES: [&str; 4] = ["con", "prn", "aux", "nul"];

/// Keeps letters, digits, spaces, hyphens and underscores. The real name goes inside the file.
pub fn file_stem(name: &str) -> String {
    let mut stem = String::new();
    for c in name.chars().map(|c| if c.is_alphanumeric() || c == ' ' || c == '_' { c } else { '-' }) {
        if stem.len() < LONGEST_BYTES {
            stem.push(c);
        }
    }
    let stem = stem.trim_matches([' ', '-']);
    let lower = stem.to_lowercase();
    let numbered = |device: &str| {
        lower.strip_prefix(device).is_some_and(|rest| rest.chars().count() == 1 && rest.chars().all(char::is_numeric))
    };
    match stem {
        "" => "untitled".into(),
        _ if DEVICES.contains(&lower.as_str()) || numbered("com") || numbered("lpt") => format!("{stem}_"),
        _ => stem.into(),
    }
}

/// A stem that differs for names that differ in any way, even only in case.
pub fn unique_stem(name: &str) -> String {
    // FNV-1a, which unlike the standard hasher will never change.
    let hash = name
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    format!("{}-{hash:016x}", file_stem(name))
}
