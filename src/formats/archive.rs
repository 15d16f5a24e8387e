//! The files in a zip archive, unpacked one at a time, and packing them.

use std::io::{self, Cursor, Read, Seek, Write};

use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::Problem;

pub struct Archive<R>(ZipArchive<R>);

pub struct Member {
    /// As the archive gives it, so not safe as a path.
    pub name: String,
    /// Unpacked, in bytes. No more than this is ever read.
    pub size: u64,
    index: usize,
}

pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

pub fn pack<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> io::Result<Vec<u8>> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(name, zip::write::SimpleFileOptions::default())?;
        writer.write_all(bytes)?;
    }
    Ok(writer.finish()?.into_inner())
}

impl<R: Read + Seek> Archive<R> {
    pub fn open(reader: R) -> Result<Self, Problem> {
        ZipArchive::new(reader).map(Self).map_err(|_| Problem::new("the zip archive is damaged or cut short"))
    }

    /// Without the folders.
    pub fn members(&self) -> Vec<Member> {
        let member = |index| {
            let entry = self.0.by_index_data(index).ok().filter(|entry| !entry.is_dir())?;
            let name = entry.name().unwrap_or_else(|_| String::from_utf8_lossy(entry.name_raw()));
            // Some Windows programs write backslashes.
            Some(Member { name: name.replace('\\', "/"), size: entry.size(), index })
        };
        (0..self.0.len()).filter_map(member).collect()
    }

    pub fn read(&mut self, member: &Member, limit: u64) -> Result<Vec<u8>, Problem> {
        let damaged = || Problem::new("it is damaged inside the archive");
        if member.size > limit {
            return Err(Problem::new(format!(
                "it unpacks to {:.1} MB, and the limit for this kind of file is {} MB",
                member.size as f64 / 1_048_576.0,
                limit >> 20
            )));
        }
        let entry = self.0.by_index_data(member.index).map_err(|_| damaged())?;
        if entry.encrypted() {
            return Err(Problem::new("it is locked with a password; unpack the archive first"));
        }
        if ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&entry.compression()) {
            return Err(Problem::new("it is packed by another method than Deflate; unpack the archive first"));
        }
        let mut bytes = Vec::new();
        // Asking for one byte more reaches the end, where the checksum is compared.
        let read = self
            .0
            .by_index(member.index)
            .and_then(|file| file.take(member.size + 1).read_to_end(&mut bytes).map_err(ZipError::from));
        if read.is_ok_and(|size| size as u64 == member.size) { Ok(bytes) } else { Err(damaged()) }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn zipped(content: &[u8]) -> Vec<u8> {
        pack([("a.wav", content)]).unwrap()
    }

    pub fn first(bytes: &[u8], limit: u64) -> Result<Vec<u8>, Problem> {
        let mut archive = Archive::open(Cursor::new(bytes))?;
        let member = archive.members().into_iter().next().ok_or_else(|| Problem::new("empty"))?;
        archive.read(&member, limit)
    }

    #[test]
    fn a_member_is_refused_if_it_is_too_large_lies_about_its_size_or_is_locked() {
        let good = zipped(&vec![7; 2 << 20]);
        assert_eq!(first(&good, 2 << 20).unwrap(), vec![7; 2 << 20]);
        assert!(first(&good, 1 << 20).unwrap_err().message.contains("unpacks to 2.0 MB"));
        let directory = good.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
        for (field, value, expected) in
            [(26, 1, "damaged"), (16, 0x55, "damaged"), (8, 1, "password"), (10, 14, "Deflate")]
        {
            let mut bytes = good.clone();
            bytes[directory + field] = value;
            let error = first(&bytes, 4 << 20).unwrap_err().message;
            assert!(error.contains(expected), "{field}: {error}");
        }
    }
}
