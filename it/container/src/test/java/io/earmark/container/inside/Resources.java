package io.earmark.container.inside;

import io.earmark.EarmarkFactory;
import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedExecutorService;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.Dependent;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import javax.sql.DataSource;

/**
 * A bean of the application, so that the server, not Arquillian, answers each {@code @Resource}.
 */
@Dependent
class Resources {

  @PersistenceContext EntityManager em;
  @Resource ManagedThreadFactory threads;
  @Resource ManagedExecutorService executor;

  @Resource(lookup = "eis/earmark")
  EarmarkFactory factory;

  @Resource(lookup = "eis/marking")
  EarmarkFactory markingFactory;

  @Resource(lookup = "eis/misled")
  EarmarkFactory misledFactory;

  @Resource(lookup = "jdbc/shop")
  DataSource shop;

  @Resource(lookup = "jdbc/outside")
  DataSource outside;

  @Resource(lookup = "eis/second")
  EarmarkFactory secondFactory;

  @Resource(lookup = "jdbc/second")
  DataSource second;
}
