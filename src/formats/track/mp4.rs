//! Finds how much an AAC encoder has put before the sound of an M4A, which symphonia does not tell.

use std::io::{Read, Seek, SeekFrom};

/// An hour's index takes about a megabyte.
const LARGEST_INDEX: u64 = 32 << 20;

/// In the units of the sound's time stamps. An edit list says it, or else iTunes' own tag.
pub fn priming(file: &mut (impl Read + Seek)) -> Option<u64> {
    let index = read_index(file)?;
    let is_sound =
        |track: &&[u8]| find(track, &[b"mdia", b"hdlr"]).and_then(|handler| handler.get(8..12)) == Some(b"soun");
    let track = boxes(&index).filter(|(name, _)| name == b"trak").map(|(_, body)| body).find(is_sound)?;
    find(track, &[b"edts", b"elst"]).and_then(first_edit).filter(|&start| start > 0).or_else(|| itunes_priming(&index))
}

fn read_index(file: &mut (impl Read + Seek)) -> Option<Vec<u8>> {
    let mut place = 0u64;
    loop {
        let mut header = [0; 16];
        file.seek(SeekFrom::Start(place)).and_then(|_| file.read_exact(&mut header)).ok()?;
        let size = match u32::from_be_bytes(*header.first_chunk()?) {
            1 => u64::from_be_bytes(*header.last_chunk()?),
            size => size.into(),
        };
        if &header[4..8] == b"moov" {
            let mut index = header[8..].to_vec();
            return file.take(size.checked_sub(16)?.min(LARGEST_INDEX)).read_to_end(&mut index).ok().map(|_| index);
        }
        place = place.checked_add(size).filter(|_| size >= 8)?;
    }
}

fn boxes(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let size = u32::from_be_bytes(*bytes.first_chunk()?) as usize;
        let whole = bytes.split_off(..size).filter(|_| size >= 8)?;
        Some((&whole[4..8], &whole[8..]))
    })
}

fn find<'a>(bytes: &'a [u8], path: &[&[u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |bytes, wanted| boxes(bytes).find(|(name, _)| name == wanted).map(|(_, body)| body))
}

/// Where the first edit that is not a pause begins in the sound.
fn first_edit(list: &[u8]) -> Option<u64> {
    let width = if list.first()? == &1 { 8 } else { 4 };
    let mut starts = list.get(8..)?.chunks_exact(2 * width + 4).map(|edit| &edit[width..2 * width]);
    starts
        .find(|start| start[0] < 0x80)
        .map(|start| start.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

/// The tag is a line of hexadecimal numbers, of which the priming is the second.
fn itunes_priming(index: &[u8]) -> Option<u64> {
    let after = &index[index.windows(8).position(|window| window == b"iTunSMPB")? + 8..];
    let text = String::from_utf8_lossy(find(after, &[b"data"])?.get(8..)?);
    u64::from_str_radix(text.split_whitespace().nth(1)?, 16).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boxed(name: &str, body: &[u8]) -> Vec<u8> {
        [&(body.len() as u32 + 8).to_be_bytes(), name.as_bytes(), body].concat()
    }

    #[test]
    fn the_priming_is_read_from_an_edit_list_or_from_the_tag_of_itunes() {
        let media = boxed("mdia", &boxed("hdlr", b"\0\0\0\0\0\0\0\0soun"));
        let edits = [0, 2, 50, u32::MAX, 1 << 16, 9000, 1024, 1 << 16].map(u32::to_be_bytes);
        let edited = boxed("trak", &[boxed("edts", &boxed("elst", edits.as_flattened())), media.clone()].concat());
        let tag = [&b"iTunSMPB"[..], &boxed("data", b"\0\0\0\x01\0\0\0\0 00000000 00000840 000001CA")].concat();
        for (index, expected) in [
            (edited, Some(1024)),
            ([boxed("trak", &media), boxed("udta", &tag)].concat(), Some(2112)),
            (boxed("trak", &media), None),
        ] {
            let file = [boxed("ftyp", b"M4A \0\0\0\0"), boxed("mdat", &[0; 99]), boxed("moov", &index)].concat();
            assert_eq!(priming(&mut std::io::Cursor::new(file)), expected);
        }
    }
}
