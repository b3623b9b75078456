package io.earmark.jpa;

import jakarta.persistence.CascadeType;
import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.Transient;
import jakarta.persistence.Version;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.BeforeEach;

/** What the tests of a single product share. Each starts with 100 in stock, at version 1. */
abstract class Shop {

  @Entity(name = "Product")
  static class Product implements Serializable, Cloneable {
    @Id String code;
    String name;

    @Escrowed(min = "0")
    Integer stock;

    @Version int version;
    @Transient Baseline baseline;

    @Override
    public Product clone() throws CloneNotSupportedException {
      return (Product) super.clone();
    }
  }

  @Entity(name = "Line")
  static class Line implements Serializable {
    @Id String id = UUID.randomUUID().toString();

    @ManyToOne(cascade = CascadeType.ALL)
    Product product;

    @ManyToOne(cascade = CascadeType.ALL)
    Product gift;
  }

  @Entity(name = "Account")
  static class Account implements Serializable {
    @Id String id;

    @Column(name = "credit_limit")
    BigDecimal limit;

    @Escrowed(min = "-credit_limit")
    BigDecimal balance;
  }

  static final Rig RIG;

  static {
    Rig.DB.execute(
        """
        create table product (code text primary key, name text, stock integer, version integer);
        create table line (id text primary key, product_code text references product, gift_code text references product);
        create table account (id text primary key, credit_limit numeric(9, 2), balance numeric(9, 2));
        select earmark.add_column('product.stock', min => '0');
        select earmark.add_column('account.balance', min => '-credit_limit')""");
    RIG =
        new Rig(
            Map.of("eclipselink.jdbc.batch-writing", "JDBC"),
            Product.class,
            Line.class,
            Account.class);
  }

  final String code = UUID.randomUUID().toString();

  @BeforeEach
  void stock() {
    Rig.DB.execute(
        "insert into product values ('%1$s', 'mug', 100, 1); insert into account values ('%1$s', 0, 10)"
            .formatted(code));
    Rig.BINDS.set(0);
  }

  Product find(EntityManager em) {
    return em.find(Product.class, code);
  }

  Product detached() throws Exception {
    return RIG.get(this::find);
  }

  void anotherTakes(int amount) throws Exception {
    RIG.commit(em -> find(em).stock -= amount);
  }

  /** Name, stock and version. */
  String row() {
    return Rig.settled(
        "select concat_ws(' ', name, stock, version) from product where code = '" + code + "'");
  }

  String balance() {
    return Rig.settled("select balance from account where id = '" + code + "'");
  }
}
