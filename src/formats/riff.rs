//! The chunks of a RIFF file.

pub struct Chunk<'a> {
    pub id: [u8; 4],
    /// Shorter than `claimed` if the file ends early.
    pub body: &'a [u8],
    pub claimed: usize,
    /// From the start of the body to the end of the file.
    pub onward: &'a [u8],
}

/// The chunks of a file of the given form, or `None` if it is something else.
pub fn chunks<'a>(bytes: &'a [u8], form: &[u8; 4]) -> Option<impl Iterator<Item = Chunk<'a>>> {
    // The size in the file's header is often wrong, and the chunks carry their own.
    (matches!(bytes.get(..4)?, b"RIFF" | b"RF64") && bytes.get(8..12)? == form).then(|| sequence(&bytes[12..]))
}

/// Chunks that follow one another, with no header before them.
pub fn sequence(mut rest: &[u8]) -> impl Iterator<Item = Chunk<'_>> {
    std::iter::from_fn(move || {
        let (id, claimed) = (*rest.first_chunk()?, u32_at(rest, 4)? as usize);
        let onward = &rest[8..];
        let (body, after) = onward.split_at(claimed.min(onward.len()));
        // An odd chunk is followed by a pad byte, which some writers forget.
        let padded = claimed % 2 == 1 && after.first().is_some_and(|byte| !byte.is_ascii_alphabetic());
        rest = &after[usize::from(padded)..];
        Some(Chunk { id, body, claimed, onward })
    })
}

pub fn u16_at(bytes: &[u8], offset: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

pub fn u32_at(bytes: &[u8], offset: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

pub fn write(form: [u8; 4], chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let wrap =
        |id: &[u8; 4], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat();
    let body: Vec<_> = form.into_iter().chain(chunks.iter().flat_map(|(id, body)| wrap(id, body))).collect();
    wrap(b"RIFF", &body)
}
