CREATE TABLE tenon_outbox ( id text primary key, format integer not null, topic text not null, payload text not null, state text not null, attempts integer not null, due_at bigint not null, holder text, error text, request_id text, parent_id text, created_at bigint not null, position integer not null );
CREATE INDEX tenon_outbox_due on tenon_outbox (state, topic, due_at);
CREATE TABLE tenon_idempotency ( key text primary key, format integer not null, fingerprint text not null, holder text not null, is_over integer not null, reply text, expires_at bigint not null );
CREATE INDEX tenon_idempotency_expiry on tenon_idempotency (expires_at);
INSERT INTO tenon_outbox VALUES ('396ad5ce-0455-435e-93ac-9f005f2aa8d8', 1, 'event:paid', '["k"]', 'pending', 0, 1797734437495, 'ade7998e-9272-4592-ac32-9ca88dfd8bca', null, 'r-k', null, 1797734437495, 0);
INSERT INTO tenon_outbox VALUES ('d482dfe1-1cc8-426b-9617-bec43c190c85', 1, 'event:typed', '[{"at":1,"cents":2,"bytes":3},["Date","1970-01-01T00:00:00.000Z"],["BigInt","1152921504606846976"],["Buffer",4],[5],"aGk="]', 'pending', 0, 1797734437495, 'ade7998e-9272-4592-ac32-9ca88dfd8bca', null, 'r-k', null, 1797734437495, 1);
INSERT INTO tenon_outbox VALUES ('92b41c1c-3293-4752-9c6b-d7759c5544e6', 1, 'cache', '["balance"]', 'pending', 1, 1797734438497, null, 'The store is down.', 'r-k', null, 1797734437495, 2);
INSERT INTO tenon_idempotency VALUES ('store-has-no-keys', 1, '', '', 1, null, 36982106526319);
INSERT INTO tenon_idempotency VALUES ('idempotency:753a4d486e3a05fd0b67b7778ace78bd0917599117a9d4ad40108ffdc71711e0', 1, '02e515c5b5277b5b90231c354761546843dadf9d7094172017fb027e338ffda1', '199b2951-230d-47a1-86e8-d4afc1d68cee', 1, '{"status":201,"headers":{"content-type":"application/json"},"text":"\"first\""}', 1797820837495);
