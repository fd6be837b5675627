//! One conditional download, with redirects and retries. No message here holds a secret.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant, SystemTime};

use reqwest::blocking::{ClientBuilder, Response};
use reqwest::header::{self, HeaderMap};
use reqwest::{StatusCode, Url, redirect};
use stoop_model::text::grouped;
use tempfile::NamedTempFile;

use super::body::unpacked;
use super::fault::Fault;
use super::proxy::Proxy;
use super::target::{Target, redirected};
use super::trust;
pub use super::validators::Validators;
use crate::error::{BuildError, Result};
use crate::progress::Progress;
use crate::settings::Downloads;
use crate::source::Address;
use crate::store::Store;

/// The waits before the second and the third attempt.
const PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(3)];
/// The longest wait that a server can ask for.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// How long a server may be silent.
const PATIENCE: Duration = Duration::from_secs(60);
const MOST_REDIRECTS: usize = 10;

/// Where a download is put.
pub trait Sink {
    type File: Write;
    /// What sets the limit on its size.
    const LIMIT: &str;

    fn create(&self) -> Result<Self::File>;

    fn failure(&self, cause: io::Error) -> BuildError;
}

impl Sink for Store {
    type File = NamedTempFile;
    const LIMIT: &str = "of --download-limit";

    fn create(&self) -> Result<Self::File> {
        self.temporary()
    }

    fn failure(&self, cause: io::Error) -> BuildError {
        Store::failure(self, cause)
    }
}

#[derive(Debug)]
pub struct Download<F = NamedTempFile> {
    pub file: F,
    pub bytes: u64,
    pub validators: Validators,
}

/// The file at `address`, or `None` if it is the version that is `known`. The inner error is the
/// server's fault.
pub fn get(
    address: &Address,
    known: &Validators,
    settings: &Downloads,
    store: &Store,
    progress: Progress,
) -> Result<std::result::Result<Option<Download>, String>> {
    let target = &Target::of(address).map_err(|cause| BuildError::input(address, cause))?;
    let Downloads { timeout, most_bytes, .. } = *settings;
    let request = Request { address, target, known, timeout, most_bytes, sink: store, progress };
    // The blocking client must not run on a thread of an async runtime, which a caller's may be.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, || request.with_retries());
        let thread = thread
            .map_err(|cause| BuildError::Unsuitable(format!("cannot start a thread: {cause}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

pub struct Request<'a, S> {
    pub address: &'a Address,
    pub target: &'a Target,
    pub known: &'a Validators,
    /// How long one attempt may take.
    pub timeout: Duration,
    pub most_bytes: u64,
    pub sink: &'a S,
    pub progress: Progress,
}

impl<S: Sink> Request<'_, S> {
    fn with_retries(&self) -> Result<std::result::Result<Option<Download<S::File>>, String>> {
        let mut pauses = PAUSES.into_iter();
        loop {
            match (self.attempt(), pauses.next()) {
                (Ok(download), _) => return Ok(Ok(download)),
                (Err(Fault::Local(error)), _) => return Err(error),
                (Err(Fault::Passing(cause, asked)), Some(pause)) => {
                    let pause = asked.clamp(pause, LONGEST_PAUSE);
                    self.progress.say(format_args!(
                        "fetch {}: {cause}; trying again in {} s",
                        self.address,
                        pause.as_secs()
                    ));
                    std::thread::sleep(pause);
                }
                (Err(Fault::Passing(cause, _) | Fault::Lasting(cause)), _) => {
                    return Ok(Err(cause));
                }
            }
        }
    }

    /// Follows redirects here, since each address has its own proxy, secrets and validators.
    pub fn attempt(&self) -> std::result::Result<Option<Download<S::File>>, Fault> {
        let (mut url, started) = (self.target.url.clone(), Instant::now());
        for _ in 0..=MOST_REDIRECTS {
            let proxy =
                Proxy::for_url(&url, |name| std::env::var_os(name)).map_err(Fault::Lasting)?;
            let time_left = self.timeout.saturating_sub(started.elapsed());
            let response = self.send(&url, proxy.as_ref(), time_left)?;
            let status = status_line(response.status());
            let refusal = match proxy.as_ref().filter(|_| url.scheme() == "http") {
                Some(proxy) => format!("the server or {proxy} answers {status}"),
                None => format!("the server answers {status}"),
            };
            match (response.status().as_u16(), response.headers().get(header::LOCATION)) {
                (200, _) => return self.save(response, &url).map(Some),
                (304, _) if !self.known.are_of_another_file(&url) => return Ok(None),
                (301..=303 | 307 | 308, Some(location)) => {
                    url = redirected(&url, location.as_bytes()).map_err(Fault::Lasting)?;
                }
                (407, _) => return Err(Fault::of_login(proxy.as_ref())),
                (408 | 429 | 500.., _) => {
                    let asked = asked_pause(response.headers(), SystemTime::now());
                    return Err(Fault::Passing(refusal, asked.unwrap_or_default()));
                }
                _ => return Err(Fault::Lasting(refusal)),
            }
        }
        Err(Fault::Lasting(format!("it redirects more than {MOST_REDIRECTS} times")))
    }

    /// One request, whose answer must have come in full within `time_left`.
    fn send(
        &self,
        url: &Url,
        proxy: Option<&Proxy>,
        time_left: Duration,
    ) -> std::result::Result<Response, Fault> {
        let failed = |error: reqwest::Error| Fault::of_connection(&error, proxy);
        let needs_tls = url.scheme() == "https" || proxy.is_some_and(Proxy::needs_tls);
        // The inner limit is on the whole answer, and the outer one on each wait for more of it.
        let mut client = ClientBuilder::from(reqwest::Client::builder().timeout(time_left))
            .timeout(PATIENCE)
            .user_agent(concat!("stoop/", env!("CARGO_PKG_VERSION")))
            .http1_title_case_headers()
            .http1_allow_obsolete_multiline_headers_in_responses(true)
            .redirect(redirect::Policy::none())
            .tls_backend_preconfigured(trust::config(needs_tls))
            .no_proxy();
        if let Some(proxy) = proxy {
            client = client.proxy(reqwest::Proxy::all(proxy.url.as_str()).map_err(failed)?);
        }
        let request = client.build().map_err(failed)?.get(url.clone());
        let request = request.headers(self.target.secrets_for(url));
        request.headers(self.known.conditions_for(url)).send().map_err(failed)
    }

    fn save(&self, response: Response, url: &Url) -> std::result::Result<Download<S::File>, Fault> {
        let Self { sink, most_bytes, .. } = *self;
        let validators = Validators::of(url, response.headers());
        let stated = response.content_length().unwrap_or(0);
        let too_large = || {
            let limit = grouped(most_bytes);
            Fault::Lasting(format!("it is larger than the {limit} bytes {}", S::LIMIT))
        };
        if stated > most_bytes {
            return Err(too_large());
        }
        let task = self.progress.task(format!("fetch {}", self.address), stated);
        let (mut body, mut buffer) = (unpacked(response, task)?, vec![0; 1 << 16]);
        let (mut file, mut bytes) = (sink.create().map_err(Fault::Local)?, 0);
        loop {
            let read = body.read(&mut buffer).map_err(Fault::of_body)?;
            if read == 0 {
                return Ok(Download { file, bytes, validators });
            }
            bytes += read as u64;
            if bytes > most_bytes {
                return Err(too_large());
            }
            file.write_all(&buffer[..read]).map_err(|cause| Fault::Local(sink.failure(cause)))?;
        }
    }
}

/// The code with its standard wording, and never the server's own.
fn status_line(status: StatusCode) -> String {
    let code = status.as_u16();
    status.canonical_reason().map_or(code.to_string(), |reason| format!("{code} {reason}"))
}

/// What `Retry-After` asks for. A date counts from the server's own, as the clocks may differ.
fn asked_pause(headers: &HeaderMap, now: SystemTime) -> Option<Duration> {
    let text = |name| headers.get(name)?.to_str().ok();
    let date = |text| httpdate::parse_http_date(text).ok();
    let asked = text(header::RETRY_AFTER)?;
    if !asked.is_empty() && asked.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(Duration::from_secs(asked.parse().unwrap_or(u64::MAX)));
    }
    let pause =
        date(asked)?.duration_since(text(header::DATE).and_then(date).unwrap_or(now)).ok()?;
    Some(Duration::from_secs(pause.as_secs() + u64::from(pause.subsec_nanos() > 0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_is_a_number_or_a_date_in_any_of_its_three_forms() {
        let noon = httpdate::parse_http_date("Tue, 01 Jan 2030 12:00:00 GMT").unwrap();
        for (asked, seconds) in [
            ("7", Some(7)),
            ("99999999999999999999999", Some(u64::MAX)),
            ("Tue, 01 Jan 2030 12:00:09 GMT", Some(9)),
            ("Tuesday, 01-Jan-30 12:00:09 GMT", Some(9)),
            ("Tue Jan  1 12:00:09 2030", Some(9)),
            ("Tue, 01 Jan 2030 11:00:00 GMT", None),
            ("soon", None),
            ("", None),
        ] {
            let headers = HeaderMap::from_iter([(header::RETRY_AFTER, asked.parse().unwrap())]);
            let pause = asked_pause(&headers, noon + Duration::from_millis(500));
            assert_eq!(pause, seconds.map(Duration::from_secs), "{asked}");
        }
    }
}
