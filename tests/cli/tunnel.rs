//! A proxy on loopback that speaks CONNECT and SOCKS, and leads every client to one mock.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, channel};

use crate::mock::{Mock, read_head};

pub struct Tunnel {
    /// Such as `127.0.0.1:1234`.
    pub address: String,
    asked: Receiver<String>,
}

impl Tunnel {
    pub fn to(mock: &Mock) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, (log, asked)) = (listener.local_addr().unwrap().to_string(), channel());
        let target = mock.origin.split_once("://").unwrap().1.to_owned();
        std::thread::spawn(move || {
            for mut client in listener.incoming().flatten() {
                let (request, reply) = handshake(&mut client);
                log.send(request).unwrap();
                client.write_all(reply).unwrap();
                let server = TcpStream::connect(&target).unwrap();
                std::thread::scope(|scope| {
                    for (mut from, mut to) in [(&client, &server), (&server, &client)] {
                        scope.spawn(move || {
                            drop(io::copy(&mut from, &mut to));
                            drop(to.shutdown(Shutdown::Write));
                        });
                    }
                });
            }
        });
        Self { address, asked }
    }

    /// What clients have asked for since the last call, one after the other.
    pub fn requests(&self) -> String {
        self.asked.try_iter().collect()
    }
}

fn take<const N: usize>(client: &mut TcpStream) -> [u8; N] {
    let mut bytes = [0; N];
    client.read_exact(&mut bytes).unwrap();
    bytes
}

fn after_length(client: &mut TcpStream) -> String {
    (0..take::<1>(client)[0]).map(|_| char::from(take::<1>(client)[0])).collect()
}

fn before_zero(client: &mut TcpStream) -> String {
    let bytes = std::iter::repeat_with(|| take::<1>(client)[0]);
    bytes.take_while(|&byte| byte != 0).map(char::from).collect()
}

/// Reads a client's request. Returns it as text, with the reply that grants it.
fn handshake(client: &mut TcpStream) -> (String, &'static [u8]) {
    match take(client) {
        [4] => {
            let [_, high, low, ip @ ..] = take::<7>(client);
            let _user = before_zero(client);
            let host =
                if ip[0] == 0 { before_zero(client) } else { Ipv4Addr::from(ip).to_string() };
            let port = u16::from_be_bytes([high, low]);
            (format!("SOCKS4 {host}:{port}"), &[0, 90, 0, 0, 0, 0, 0, 0])
        }
        [5] => {
            let mut login = String::new();
            if after_length(client).contains('\u{2}') {
                client.write_all(&[5, 2]).unwrap();
                take::<1>(client);
                login = format!("{}:{}@", after_length(client), after_length(client));
                client.write_all(&[1, 0]).unwrap();
            } else {
                client.write_all(&[5, 0]).unwrap();
            }
            let host = match take(client) {
                [_, _, _, 3] => after_length(client),
                _ => Ipv4Addr::from(take::<4>(client)).to_string(),
            };
            let port = u16::from_be_bytes(take(client));
            (format!("SOCKS5 {login}{host}:{port}"), &[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])
        }
        [first] => {
            let request = format!("{}{}", char::from(first), read_head(client).unwrap());
            (request, b"HTTP/1.1 200 OK\r\n\r\n")
        }
    }
}
