insert into projects (id, "createdAt", key, name, description)
values ('demo', '2026-01-01T00:00:00.000Z', 'DEMO', 'Demo', 'A project to try things in.')
on conflict do nothing;
