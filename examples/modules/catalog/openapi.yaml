openapi: 3.1.0
info:
  title: Catalog
  version: 1.0.0
security:
  - token: []
paths:
  /products/{id}:
    get:
      operationId: get
      tags: [products]
      summary: Read a product
      x-published: true
      parameters:
        - { name: id, in: path, required: true, schema: { type: string } }
      responses:
        "200":
          description: The product
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Product" }
        "404":
          description: There is no such product
  /products:
    post:
      operationId: add
      tags: [products]
      summary: Add a product
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Purchase" }
      responses:
        "204":
          description: It is on sale
components:
  securitySchemes:
    token: { type: http, scheme: bearer }
  schemas:
    Product:
      type: object
      required: [id, priceCents]
      properties:
        id: { type: string }
        priceCents: { type: integer, minimum: 0 }
    Purchase:
      x-internal: true
      type: object
      required: [id, costCents]
      properties:
        id: { type: string }
        costCents: { type: integer, minimum: 0 }
