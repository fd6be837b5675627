//! The bytes of a file, from those of an answer that may be compressed for the way.

use std::io::{self, Cursor, Read};

use flate2::read::{MultiGzDecoder, ZlibDecoder};
use reqwest::blocking::Response;
use reqwest::header::{CONTENT_ENCODING, CONTENT_LENGTH, TRANSFER_ENCODING};

use super::fault::{Fault, is_hang_up};
use crate::progress::Task;

/// More layers of compression than this are left as they are, and fail the check of the content.
const MOST_LAYERS: usize = 4;

/// The body as it arrives, which is what `Content-Length` counts.
struct Arriving {
    response: Response,
    task: Task,
    /// Whether only the end of the connection marks the end of the body.
    is_unframed: bool,
}

impl Read for Arriving {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.response.read(buffer) {
            // Many servers hang up without TLS's last message. As over plain HTTP, it is then for
            // the check of the content to notice a file that was cut short.
            Err(error) if self.is_unframed && is_hang_up(&error) => Ok(0),
            read => read.inspect(|&bytes| self.task.advance(bytes as u64)),
        }
    }
}

/// Undoes the `Content-Encoding`. Some servers label a plain zip as `gzip`, or put a character set
/// in that header, so a label counts only where the first bytes agree with it.
pub fn unpacked(response: Response, task: Task) -> Result<Box<dyn Read>, Fault> {
    let labels = response.headers().get_all(CONTENT_ENCODING).iter();
    let labels = labels.filter_map(|labels| labels.to_str().ok()).flat_map(|all| all.split(','));
    let labels: Vec<String> = labels.map(|label| label.trim().to_ascii_lowercase()).collect();
    let is_unframed = ![CONTENT_LENGTH, TRANSFER_ENCODING]
        .iter()
        .any(|name| response.headers().contains_key(name));
    let mut body: Box<dyn Read> = Box::new(Arriving { response, task, is_unframed });
    for label in labels.iter().rev().take(MOST_LAYERS) {
        let mut start = Vec::new();
        body.by_ref().take(2).read_to_end(&mut start).map_err(Fault::of_body)?;
        let whole = Cursor::new(start.clone()).chain(body);
        body = match (label.as_str(), &start[..]) {
            ("gzip" | "x-gzip", [0x1f, 0x8b]) => Box::new(MultiGzDecoder::new(whole)),
            ("deflate", &[a, b]) if a & 0x0f == 8 && u16::from_be_bytes([a, b]) % 31 == 0 => {
                Box::new(ZlibDecoder::new(whole))
            }
            ("br" | "zstd" | "compress", start) if start != b"PK" => {
                return Err(Fault::Lasting(format!(
                    "it comes with Content-Encoding {label}, and only gzip and deflate are unpacked"
                )));
            }
            _ => Box::new(whole),
        };
    }
    Ok(body)
}
