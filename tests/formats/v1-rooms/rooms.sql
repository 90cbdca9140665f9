create table tenon_rooms (log text primary key, room text not null unique, format integer not null, expires_at bigint not null);
create index tenon_rooms_expiry on tenon_rooms (expires_at);
create table tenon_room_entries (log text not null references tenon_rooms (log) on delete cascade, seq bigint not null, message_id text, text text, primary key (log, seq), unique (log, message_id));
insert into tenon_rooms values ('0123456789abcdef01234567', 'fd1dc5831564688b76648225eeb62b76e0b632380b2dd4fc36bc560bad0e66d7', 1, 99999999999999);
insert into tenon_room_entries values ('0123456789abcdef01234567', 1, null, '{"event":"said","data":{"text":"Hello","at":"1970-01-01T00:00:00.000Z"}}');
insert into tenon_room_entries values ('0123456789abcdef01234567', 2, '5b0f6f0e-3f0a-4c56-9d0b-7a1c2e3d4f01', '{"event":"count","data":1}');
